import gzip
import json
import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress

import pytest
from helpers import COMMAND, LAMBDA, LAMBDA_NAME, LAMBDA_TEXT, fasta, random_dna, rows, run

import genoindex as gi
from genoindex.cli.main import COMMANDS

SEQKIT_COLUMNS = "seqID patternName pattern strand start end matched".split()
ODD = 'a"b,$c\\é'


@pytest.fixture
def small(cli, tmp_path):
    (tmp_path / "g.fa").write_text(fasta({ODD: "ttGAATcc", "b": "NNGATTCaNN"}))
    cli("build", "g.fa", "-o", "g.gix")
    return "g.gix"


def test_the_three_formats(cli, small, tmp_path):
    (tmp_path / "p.csv").write_text('"x ""1""\t$é",gaat\n')
    find = ["find", small, "-f", "p.csv"]
    assert rows(cli(*find).out) == [
        [ODD, "2", "6", 'x "1" $é', "0", "+"],
        ["b", "3", "7", 'x "1" $é', "0", "-"],
    ]
    assert rows(cli(*find, "--format", "tsv", "--flank", 2).out) == [
        [*SEQKIT_COLUMNS, "distance", "left_flank", "right_flank"],
        [ODD, 'x "1" $é', "GAAT", "+", "3", "6", "GAAT", "0", "tt", "cc"],
        ["b", 'x "1" $é', "GAAT", "-", "4", "7", "GAAT", "0", "Nt", "CN"],
    ]
    first = json.loads(cli(*find, "--format", "jsonl").out.splitlines()[0])
    assert first == gi.Hit(ODD, 2, 6, 'x "1"\t$é', 0, "+")._asdict()


def test_counts_regions_and_limits(cli, small):
    assert cli("find", small, "--count", "gaat", "CCC", "--strand", "-").out == "gaat\t1\nCCC\t0\n"
    assert rows(cli("find", small, "NN", "--literal", "--region", "b:2-", "--strand", "+").out) == [
        ["b", "8", "10", "NN", "0", "+"]
    ]
    cut = cli("find", small, "A", "GAATC", "--max-hits", 2)
    assert len(rows(cut.out)) == 4
    assert "1 pattern was cut" in cut.err
    assert "clipped" in cli("find", small, "A", "--region", "b:1-99").err


def test_output_files(cli, small, tmp_path):
    expected = cli("find", small, "A").out
    cli("find", small, "A", "-o", "hits.bed.gz")
    assert gzip.decompress((tmp_path / "hits.bed.gz").read_bytes()).decode() == expected
    (tmp_path / "bad.txt").write_text("ACGT\nAC!\n")
    cli("find", small, "-f", "bad.txt", "-o", "hits.bed.gz", status=1)
    assert gzip.decompress((tmp_path / "hits.bed.gz").read_bytes()).decode() == expected
    assert not list(tmp_path.glob(".*"))
    assert "overwrite" in cli("find", "g.fa", "A", "-o", "g.fa", status=2).err
    assert "overwrite" in cli("find", small, "A", "-o", f"{small}/manifest.json", status=2).err
    assert "No space" in cli("find", small, "A", "-o", "/dev/full", status=1).err


def test_fetch(cli, small, tmp_path):
    (tmp_path / "r.bed").write_text(f"{ODD}\t1\t4\n")
    assert (
        cli("fetch", small, "b:3-8", "--bed", "r.bed").out == f">b:3-8\nGATTCa\n>{ODD}:2-4\ntGA\n"
    )
    assert cli("fetch", small, "b", "--reverse-complement").out == ">b/rc\nNNtGAATCNN\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "COMMAND"),
        (["serch"], 2, "invalid choice"),
        (["find", "g.gix"], 2, "give a pattern"),
        (["find", "g.gix", "g.fa"], 2, "put -f"),
        (["find", "g.gix", "A", "--threads", "0"], 2, "at least 1"),
        (["find", "g.gix", "ACG", "--edits", "1", "--mismatches", "1"], 2, "not allowed"),
        (["find", "g.gix", "ACG", "--edits", "3"], 1, "everywhere"),
        (["find", "g.gix", ""], 1, "empty"),
        (["find", "g.gix", "A\udcff"], 1, "not text"),
        (["find", "nothing.gix", "A"], 1, "No such file"),
        (["find", ".", "A"], 1, "not a genoindex index"),
        (["fetch", "g.gix"], 2, "give a region"),
        (["fetch", "g.gix", "chrb"], 1, "did you mean 'b'"),
        (["fetch", "g.gix", "b:11"], 1, "past the end"),
        (["stats", "g.fa"], 1, "is a file"),
        (["stats", "g.gix", "--page", "7:0"], 1, "no layer 7"),
        (["build", "g.fa", "-o", "g.gix"], 1, "--force"),
        (["build", "g.fa", "-o", ".", "--force"], 1, "not an index"),
        (["build", "g.fa", "-o", "g.fa", "--force"], 1, "not an index"),
        (["build", "g.fa", "-o", "no/such/x.gix"], 1, "No such file"),
        (["build", "g.fa", "-o", "x.gix", "--memory", "lots"], 2, "512M"),
        (["build", "g.fa", "-o", "x.gix", "--sample", "0"], 2, "at least 1"),
        (["period", "g.gix", "b", "--plot", "p.txt"], 2, ".png"),
    ],
)
def test_mistakes_get_one_clear_line(cli, small, arguments, status, message):
    result = cli(*arguments, status=status)
    assert message in result.err
    assert not result.out


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_every_help_has_an_example(cli, command):
    assert f"genoindex {''.join(command)}" in cli(*command, "--help").out.split("example:")[1]


def test_version(cli):
    assert cli("--version").out == f"genoindex {gi.__version__}\n"


def test_the_planner_explains_itself(cli, tmp_path):
    gi.build({"a": random_dna(2_000_000)}, "a.gix")
    gi.build({"a": LAMBDA_TEXT}, "sampled.gix", sample=8)
    for arguments, words in [
        (["a.gix", "GATTACAGATTACA"], "trie"),
        (["a.gix", "AC", "--count"], "trie, because the size of its range"),
        (["a.gix", "AC", "--max-hits", "1"], "scan (simd), because reading 2,000,000 bases"),
        (["a.gix", "GATT", "--region", "a:1-100"], "scan (simd), because reading the region"),
        (["a.gix", "GATTACAGATTACA", "--method", "fed"], "scan (fed), because it was asked"),
        (["a.gix", "GATTACA", "--method", "bfl", "--count"], "too short for bfl"),
        (["a.gix", "GATTACAGA", "--mismatches", "5", "--count"], "scan (bit-parallel)"),
        (["sampled.gix", "GAATTC", "--method", "trie"], "too short for an index sampled every 8"),
    ]:
        assert words in cli("find", *arguments, "--explain").err


def test_a_fasta_file_is_searched_like_its_index(cli, phage, tmp_path):
    few = cli("find", LAMBDA, "GAATTC", "--explain", "--region", f"{LAMBDA_NAME}:1-40000")
    assert len(rows(few.out)) == 8
    assert "no index" in few.err
    (tmp_path / "p.txt").write_text("\n".join(LAMBDA_TEXT[at : at + 12] for at in range(3000)))
    many = cli("find", LAMBDA, "-f", "p.txt", "--explain")
    assert "temporary index" in many.err
    assert many.out == cli("find", phage.path, "-f", "p.txt").out


def test_a_closed_pipe_ends_the_program_quietly(phage):
    with subprocess.Popen(
        [*COMMAND, "find", phage.path, "N"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_progress_shows_only_on_a_terminal(tmp_path):
    assert run("build", LAMBDA, "-o", tmp_path / "a.gix").stderr == b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([*COMMAND, "build", LAMBDA, "-o", tmp_path / "b.gix"], stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as file:
        while part := file.read(4096):
            shown += part
    assert b"indexing" in shown


def test_find_imports_nothing_heavy(phage):
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "find", phage.path, "GAATTC"],
        capture_output=True,
        text=True,
    )
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"dask", "distributed", "pandas", "matplotlib", "pyfaidx", "xopen", "tqdm"}


def test_a_missing_extra_says_what_to_install(cli, small, monkeypatch):
    for module in ("matplotlib", "distributed", "pandas"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "genoindex[plot]" in cli("repeats", small, "--plot", "r.png", status=1).err
    assert "genoindex[cluster]" in cli("repeats", small, "--scheduler", "127.0.0.1:1", status=1).err
    with pytest.raises(gi.GenoindexError, match=r"genoindex\[pandas\]"):
        gi.open(small).find("A").to_pandas()


def test_every_public_name_exists():
    assert [getattr(gi, name).__name__ for name in gi.__all__] == gi.__all__
