import bz2
import gzip
import lzma
import os
import struct
import sys
import zlib

import pyfaidx
import pytest
from helpers import fasta, random_dna, run

import genoindex as gi
from genoindex.formats import source

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

RECORDS = {"one": random_dna(1500) + "NNNNacgtRYSWKMBDHVn", "empty": "", "twö": "GAATTC" * 40}
CLEAN = fasta({f"{name} about {name}": text for name, text in RECORDS.items()})
FASTQ = "".join(f"@{n} about {n}\n{t}\n+\n{'@' * len(t)}\n" for n, t in RECORDS.items())


def bgzip(content):
    blocks = []
    for part in (content[:700], content[700:], b""):
        packed = zlib.compress(part, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2\0" + struct.pack("<H", len(packed) + 25)
        blocks.append(head + packed + struct.pack("<II", zlib.crc32(part), len(part)))
    return b"".join(blocks)


def on_sequence_lines(change):
    return "".join(line if line[0] == ">" else change(line) for line in CLEAN.splitlines(True))


SAME = {
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip members": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    "bgzip": bgzip(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": zstd.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "ragged": on_sequence_lines(lambda line: f"{line[:7]}\n{line[7:]}"),
    "one line": fasta({f"{n} about {n}": text for n, text in RECORDS.items()}, 10**6),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "spaces and tabs": on_sequence_lines(lambda line: f" {line[:9]}\t{line[9:-1]} \n"),
    "comments": "; a note\n" + on_sequence_lines(lambda line: f";ACGT>\n{line}"),
    "space after >": CLEAN.replace(">", "> \t"),
    "no-break spaces": CLEAN.replace(" about", "\u00a0about"),
    "byte-order marks": CLEAN.replace(">", "\ufeff>"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "compressed UTF-16": gzip.compress(CLEAN.replace("\n", "\r\n").encode("utf-16")),
    "Latin-1": CLEAN.encode("latin-1"),
    "U and X": on_sequence_lines(lambda line: line.translate(str.maketrans("TtNn", "UuXx"))),
    "FASTQ": FASTQ,
    "wrapped FASTQ": FASTQ.replace("GAATTC" * 20, "GAATTC" * 20 + "\n").replace(
        "@" * 99, "@" * 99 + "\n"
    ),
}
REFUSED = {
    "duplicate": (">a\nAC\n>b\nGG\n>a x\nTT\n", r"line 5.*'a'.*line 1.*--prefix-names"),
    "glued": (">a\nAC\nGG>b\nTT\n", "line 3.*glued"),
    "protein": (">a\nMKVLAAGE\n", "line 2.*protein"),
    "gaps": (">a\nACGT\nAC--GT\n", "line 3.*alignment gap"),
    "digits": (">a\r\nACGT\r\n1 ACGT\r\n", "line 3.*'1'"),
    "no header": ("ACGT\n", "line 1.*header"),
    "no name": (">a\nAC\n>\nAC\n", "line 3.*no name"),
    "empty": ("", "empty"),
    "blank": ("\n\n", "empty"),
    "GenBank": ("LOCUS       NC_001416  48502 bp\n", "GenBank"),
    "BAM": (bgzip(b"BAM\1" + bytes(40)), "BAM"),
    "2bit": (b"\x43\x27\x41\x1a" + bytes(40), "2bit"),
    "HTML": ("\n<!DOCTYPE html>\n<html>", "HTML"),
    "binary": (bytes(range(256)), "binary"),
    "short qualities": ("@a\nACGT\n+\nII\n", "truncated"),
    "long qualities": ("@a\nACGT\n+\nIIIII\n", "line 4.*qualities"),
    "half a UTF-16 letter": (CLEAN.encode("utf-16")[:-1], "truncated"),
    "bgzip without its end": (SAME["bgzip"][:-28], "truncated"),
    "long name": (f">{'n' * 10_001}\nAC\n", "line 1.*10,000"),
    "endless header": (gzip.compress(b">") + gzip.compress(b"x" * 2**24) * 4096, "line 1.*limit"),
    **{f"cut {name}": (SAME[name][:-30], "truncated") for name in ("gzip", "bzip2", "xz", "zstd")},
}


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def contents(index):
    return {name: index.fetch(name) for name in index.sequences}


@pytest.mark.parametrize("block", [3, 1 << 20])
@pytest.mark.parametrize("form", SAME)
def test_same_as_clean(tmp_path, monkeypatch, form, block):
    monkeypatch.setattr(source, "BLOCK_BYTES", block)
    index = gi.build(write(tmp_path / "misnamed.gz", SAME[form]), tmp_path / "a.gix")
    assert list(contents(index).items()) == list(RECORDS.items())
    assert index.description("twö") == "about twö"


@pytest.mark.parametrize("form", REFUSED)
def test_refused_with_cause_and_place(tmp_path, form):
    content, message = REFUSED[form]
    path = write(tmp_path / "bad.fa", content)
    gi.build({"old": "ACGT"}, tmp_path / "old.gix")
    before = sorted(tmp_path.rglob("*"))
    for target in ("new.gix", "old.gix"):
        with pytest.raises(gi.GenoindexError, match=f"bad.fa.*{message}"):
            gi.build(path, tmp_path / target, force=True)
    assert sorted(tmp_path.rglob("*")) == before
    assert contents(gi.open(tmp_path / "old.gix")) == {"old": "ACGT"}


@pytest.mark.parametrize("path", ["-", "/dev/stdin"])
def test_standard_input_and_pipes(tmp_path, path):
    assert run("build", path, "-o", tmp_path / "a.gix", input=SAME["xz"]).returncode == 0
    assert contents(gi.open(tmp_path / "a.gix")) == RECORDS


def test_a_million_short_records(tmp_path):
    text = "".join(f">r{number}\nACGTTGCAAC\n" for number in range(10**6))
    index = gi.build(write(tmp_path / "many.fa", text + ">last\nGATTACA\n"), tmp_path / "a.gix")
    assert len(index.sequences) == 10**6 + 1
    assert index.count("CAAC", strand="+") == 10**6
    assert index.count("ACAC") == 0
    assert index.find("GATTACA")[0].sequence == "last"
    assert index.fetch("r765432:2-4") == "CGT"


@pytest.mark.parametrize("fai", ["none", "sound", "stale", "stale but newer"])
def test_only_takes_the_named_and_writes_nothing_beside_them(tmp_path, fai):
    records = {"a": random_dna(200, 1), "b": random_dna(130, 2), "c": random_dna(70, 3).lower()}
    (tmp_path / "in").mkdir()
    path = write(tmp_path / "in" / "g.fa", fasta({f"{n} about": t for n, t in records.items()}))
    if fai != "none":
        pyfaidx.Fasta(path).close()
    if fai.startswith("stale"):
        records["a"] = records["a"][10:]
        write(path, fasta({f"{n} about": t for n, t in records.items()}))
        os.utime(path, (1, 1) if "newer" in fai else (2**32, 2**32))
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    index = gi.build(path, tmp_path / "a.gix", only=["c", "a"])
    assert list(contents(index).items()) == [("a", records["a"]), ("c", records["c"])]
    assert index.description("c") == "about"
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
    with pytest.raises(gi.GenoindexError, match="'chrb'; did you mean 'b'"):
        gi.build(path, tmp_path / "b.gix", only=["chrb"])


def test_fasta_objects_lists_and_prefixes(tmp_path):
    paths = [write(tmp_path / name, ">chr\nACGTn\n") for name in ("a.1.fa", "b.fna")]
    assert contents(gi.build(pyfaidx.Fasta(paths[0]), tmp_path / "a.gix")) == {"chr": "ACGTn"}
    with pytest.raises(gi.GenoindexError, match=r"b.fna, line 1.*a.1.fa, line 1.*--prefix-names"):
        gi.build(paths, tmp_path / "b.gix")
    assert list(gi.build(paths, tmp_path / "b.gix", prefix_names=True).sequences) == [
        "a.1#chr",
        "b#chr",
    ]


@pytest.mark.parametrize(
    "given", [{}, [], 7, {"a": 7}, {"a": "AC-T"}, {"": "A"}, "missing.fa", "."]
)
def test_bad_sources_in_python(tmp_path, given):
    with pytest.raises(gi.GenoindexError):
        gi.build(given, tmp_path / "a.gix")
    assert not list(tmp_path.iterdir())
