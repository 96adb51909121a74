"""Runs each page's `console` and `pycon` blocks, in order, and checks what they print."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

from genoindex import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def examples(page):
    return re.findall(r"^```(console|pycon)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::genoindex.GenoindexWarning")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_print_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for folder in ("docs", "tests", "tools"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    names = {}
    for kind, block in examples(page):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
            continue
        for entry in re.split(r"(?m)^\$ ", block)[1:]:
            command, _, expected = entry.partition("\n")
            printed = subprocess.run(
                ["bash", "-o", "pipefail", "-c", command],
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                check=True,
            ).stdout
            assert doctest.OutputChecker().check_output(expected, printed, FLAGS), command + printed


def test_links_lead_somewhere():
    targets = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text())
    ]
    assert len(targets) > 10
    assert not [target for target in targets if not target.exists()]


def test_every_limit_is_stated():
    stated = (ROOT / "docs" / "commands.md").read_text().partition("## Limits")[2]
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert not [name for name, value in values.items() if f" {value:,} " not in stated]
