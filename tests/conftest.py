import shutil
import subprocess

import pytest
from benchmark import data
from helpers import LAMBDA
from hypothesis import HealthCheck, settings

import genoindex as gi
from genoindex.cli.main import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=3000
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def phage(tmp_path_factory):
    """An index of phage lambda. Not to be changed."""
    return gi.build(LAMBDA, tmp_path_factory.mktemp("phage") / "lambda.gix")


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        capfd.readouterr()
        code = main(list(map(str, arguments)))
        result = capfd.readouterr()
        assert code == status, result.err
        if status:
            assert 1 <= len(result.err.splitlines()) <= 2
        return result

    return run


@pytest.fixture(scope="session")
def real_genome():
    def fetch(name):
        try:
            return data.genome(name)
        except (OSError, subprocess.CalledProcessError):
            pytest.skip(f"{name} comes from a Debian package, which cannot be had here")

    return fetch


@pytest.fixture(scope="session")
def peer():
    def run(program, *arguments, check=True, **options):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
        command = [program, *map(str, arguments)]
        return subprocess.run(
            command, capture_output=True, text=True, check=check, **options
        ).stdout

    return run
