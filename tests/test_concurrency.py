import multiprocessing
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from pathlib import Path

import pytest
from helpers import COMMAND, LAMBDA, random_dna, run

import genoindex as gi
from genoindex.storage import snapshot

GENOME = {"a": random_dna(200_000)}


@pytest.fixture
def index(tmp_path):
    return gi.build(GENOME, tmp_path / "a.gix")


def test_a_reader_keeps_its_snapshot(index):
    hits = list(index.find("GAATTC"))
    for change in (
        ["add", index.path, LAMBDA],
        ["remove", index.path, "a"],
        ["compact", index.path],
    ):
        assert run(*change).returncode == 0
        assert list(index.find("GAATTC")) == hits
    assert index.fetch("a") == GENOME["a"]
    assert gi.open(index.path).count("GAATTC") == 10


def churn(path):
    for number in range(15):
        with gi.open(path) as index:
            index.add({f"n{number}": "NNNN"})
            index.compact()


def test_opening_during_compactions(index):
    expected, opened = index.count("GAATTC"), 0
    writer = multiprocessing.get_context("spawn").Process(target=churn, args=(index.path,))
    writer.start()
    while writer.is_alive():
        assert gi.open(index.path).count("GAATTC") == expected
        opened += 1
    assert (writer.exitcode, opened > 15) == (0, True)


def test_a_segment_that_goes_between_the_manifest_and_the_file(index, monkeypatch):
    manifests = [index._snapshot.manifest]
    index.compact(sample=2)
    manifests.append(index._snapshot.manifest)
    monkeypatch.setattr(snapshot, "read_manifest", lambda _: manifests.pop(0))
    assert gi.open(index.path).stats()["sample"] == 2


def test_a_second_writer_is_told(index):
    with subprocess.Popen([*COMMAND, "add", index.path, "-"], stdin=subprocess.PIPE) as first:
        # More than a pipe holds, so when this returns the writer is reading, under its lock.
        first.stdin.write(b">b\n" + b"ACGT" * 100_000)
        first.stdin.flush()
        with pytest.raises(gi.GenoindexError, match="locked by another writer"):
            index.remove("a")
        assert gi.open(index.path).count("GAATTC") == index.count("GAATTC")
    index.remove("a")
    assert list(index.sequences) == ["b"]


def test_a_read_only_folder_as_another_user():
    with tempfile.TemporaryDirectory() as folder:
        index = gi.build(GENOME, Path(folder, "a.gix"))
        expected = list(index.find("GAATTC")), index.verify()
        with pytest.raises(gi.GenoindexError):  # also loads what the other user could not read
            index.remove("x")
        for path in (*Path(index.path).iterdir(), Path(index.path), Path(folder)):
            path.chmod(path.stat().st_mode & 0o555 | 0o005 * (path == Path(folder)))
        if not (child := os.fork()):
            status = 1
            try:
                if os.geteuid() == 0:
                    os.setgid(65534)
                    os.setuid(65534)
                other = gi.open(index.path)
                assert (list(other.find("GAATTC")), other.verify(threads=1)) == expected
                with pytest.raises(gi.GenoindexError, match="Permission denied"):
                    other.remove("a")
                status = 0
            finally:
                os._exit(status)
        assert os.waitpid(child, 0)[1] == 0


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_pickled_to_workers_and_back(index, method):
    call = methodcaller("find_many", ["GAATTC", "GGATCC"] * 9000, region="a:1-9000")
    expected = list(call(index))
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [list(hits) for hits in pool.map(call, [index, index])] == [expected] * 2


def test_an_inherited_index_after_fork(index):
    expected = index.count_many(["GAATTC"] * 40_000, threads=2).sum()
    if not (child := os.fork()):
        os._exit(int(index.count_many(["GAATTC"] * 40_000, threads=2).sum() != expected))
    assert os.waitpid(child, 0)[1] == 0


def test_closing_while_threads_query(index):
    twin, hits = gi.open(index.path), index.find("GAATTC", mismatches=1)
    expected, batches = list(twin.find("GAATTC", mismatches=1)), index.iter_hits(["GAATTC"])

    def query(number):
        if number == 100:
            index.close()
        try:
            return list(index.find("GAATTC", mismatches=1)) == expected and "GAATTC" in index
        except gi.GenoindexError as error:
            return "closed" if "closed" in str(error) else error

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(query, range(200))) == {True, "closed"}
    assert list(hits) == expected
    assert list(next(batches)) == list(twin.find("GAATTC"))
    for call in (methodcaller("count", "A"), methodcaller("fetch", "a"), methodcaller("stats")):
        with pytest.raises(gi.GenoindexError, match="closed"):
            call(index)
