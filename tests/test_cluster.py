"""On a real scheduler with worker processes, all on loopback."""

import os
import signal
import socket
from importlib import import_module

import pyfaidx
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from helpers import fasta, random_dna

import genoindex as gi
from genoindex.cluster import search, session

GENOMES = [
    {f"g{n}a": random_dna(60_000, n) + "CAG" * 30, f"g{n}b": "NNacgt" + random_dna(9000, 9 + n)}
    for n in range(4)
]
PATTERNS = [genome[f"g{n}a"][at : at + 14] for n, genome in enumerate(GENOMES) for at in range(300)]


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, silence_logs=50,
    )  # fmt: skip


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def remote(client):
    client.wait_for_workers(2)
    return ["--scheduler", client.scheduler.address]


@pytest.fixture
def files(cli, tmp_path):
    names = [f"g{number}.fa" for number in range(4)]
    for name, genome in zip(names, GENOMES, strict=True):
        (tmp_path / name).write_text(fasta(genome))
    (tmp_path / "p.txt").write_text("\n".join([*PATTERNS, "GAATTC", "GCCNNNNNGGC"]))
    cli("build", *names, "-o", "local.gix")
    return names


def test_the_output_equals_the_local_one(cli, files, remote):
    cli("build", *files[:3], "-o", "c.gix", *remote)
    cli("add", "c.gix", files[3], *remote)
    assert gi.open("c.gix").stats()["segments"] >= 3
    cli("verify", "c.gix", "--against", *files)
    for index in ("c.gix", "local.gix"):
        cli("remove", index, "g1b")
    for command, *options in [
        ["find", "-f", "p.txt"],
        ["find", "-f", "p.txt", "--edits", 1, "--format", "tsv", "--flank", 3],
        ["find", "-f", "p.txt", "--count", "--mismatches", 2],
        ["find", "-f", "p.txt", "--max-hits", 3],
        ["find", "-f", "p.txt", "--region", "g2a:100-9000"],
        ["repeats"],
    ]:
        expected = cli(command, "local.gix", *options)
        assert expected.out
        assert cli(command, "c.gix", *options, *remote) == expected


@pytest.mark.parametrize("indexed", [False, True])
def test_one_file_is_shared_out_by_sequence(client, remote, tmp_path, indexed):
    genome = {name: text for part in GENOMES for name, text in part.items()}
    (tmp_path / "all.fa").write_text(fasta(genome))
    if indexed:
        pyfaidx.Fasta(tmp_path / "all.fa").close()
    index = gi.build(tmp_path / "all.fa", tmp_path / "a.gix", client=client)
    assert index.stats()["segments"] == 2
    assert [(name, index.fetch(name)) for name in index.sequences] == list(genome.items())
    chosen = gi.build(tmp_path / "all.fa", tmp_path / "b.gix", only=["g3b"], client=client)
    assert list(chosen.sequences) == ["g3b"]


def test_answers_too_large_to_send_are_split(client, files, monkeypatch):
    monkeypatch.setattr(search, "MOST_ROWS", 500)
    index, patterns = gi.open("local.gix"), [*PATTERNS[:40], "ACG", "GAATTC"]
    assert list(index.find_many(patterns, client=client)) == list(index.find_many(patterns))


def killer(marker, module, name):
    """The first worker to get through a function dies there. Local, so that it pickles whole."""

    class KillOnce(WorkerPlugin):
        def setup(self, worker):
            real = getattr(import_module(module), name)

            def dying(*arguments):
                result = real(*arguments)
                try:
                    marker.touch(exist_ok=False)
                except OSError:
                    return result
                return os.kill(os.getpid(), signal.SIGKILL)

            setattr(import_module(module), name, dying)

    return KillOnce()


@pytest.mark.parametrize(
    "where",
    [("genoindex.storage.builder", "_sort_into"), ("genoindex.cluster.search", "run_tasks")],
)
def test_a_killed_worker_changes_nothing(cli, client, files, remote, tmp_path, where):
    client.register_plugin(killer(tmp_path / "killed", *where), name="kill")
    try:
        cli("build", *files, "-o", "c.gix", *remote)
        found = cli("find", "c.gix", "-f", "p.txt", *remote).out
    finally:
        client.unregister_worker_plugin("kill")
    assert (tmp_path / "killed").exists()
    assert found == cli("find", "local.gix", "-f", "p.txt").out
    assert gi.open("c.gix").stats()["reclaimable_bytes"] == 0


def test_a_failed_build_publishes_nothing(cli, files, remote, tmp_path):
    (tmp_path / "bad.fa").write_text(">x\nAC-GT\n")
    assert "bad.fa, line 2" in cli("build", *files, "bad.fa", "-o", "c.gix", *remote, status=1).err
    twice = cli("build", *files, files[0], "-o", "c.gix", *remote, status=1).err
    assert twice.count("g0.fa, line 1") == 2
    assert not (tmp_path / "c.gix").exists()
    assert "already" in cli("add", "local.gix", *files, *remote, status=1).err
    assert gi.open("local.gix").stats()["segments"] == 1


@pytest.mark.skipif(not os.path.isdir("/proc/self/cwd"), reason="needs a path private to a process")
def test_a_path_that_workers_cannot_see(cli, client, files, remote):
    client.run(os.chdir, "/")  # a worker that was just restarted has inherited this test's folder
    here = "/proc/self/cwd"
    for command in (
        ["build", f"{here}/g0.fa", "-o", "c.gix"],
        ["build", "g0.fa", "-o", f"{here}/c.gix"],
        ["find", f"{here}/local.gix", "-f", "p.txt"],
    ):
        assert "shared file system" in cli(*command, *remote, status=1).err


def test_an_unreachable_or_empty_cluster(cli, files, monkeypatch):
    monkeypatch.setattr(session, "CONNECT_SECONDS", 1)
    monkeypatch.setattr(session, "WORKERLESS_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "cannot reach" in cli("repeats", "local.gix", "--scheduler", address, status=1).err
    with local_cluster(0) as empty:
        remote = ["--scheduler", empty.scheduler_address]
        assert "no worker" in cli("repeats", "local.gix", *remote, status=1).err
