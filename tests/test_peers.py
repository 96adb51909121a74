"""Equal answers to the tools that people use today, on real genomes."""

import random

import pytest
from benchmark import data
from helpers import fasta, mutate, rows

import genoindex as gi


@pytest.fixture(scope="module")
def folder(tmp_path_factory, real_genome):
    """A megabase of human chrX across a gap, and part of E. coli with some lower case."""
    folder = tmp_path_factory.mktemp("peers")
    real_genome("chrX"), real_genome("ecoli")
    human, bacterium = data.letters("chrX")[:1_400_000].decode(), data.letters("ecoli").decode()
    genome = {"X": human, "coli": bacterium[:200_000].lower() + "RYKM" + bacterium[200_000:400_000]}
    (folder / "g.fa").write_text(fasta(genome))
    rng = random.Random(1)
    windows = (human[at : at + 23] for at in range(0, len(human), 2000))
    guides = [mutate(window, 0.03, rng, gaps=False) for window in windows if "N" not in window]
    (folder / "p.fa").write_text(fasta({f"p{n}": guide for n, guide in enumerate(guides)}))
    gi.build(folder / "g.fa", folder / "g.gix")
    gi.build(folder / "g.fa", folder / "sampled.gix", sample=3)
    return folder


def test_mismatches_equal_bowties(cli, peer, folder):
    peer("bowtie-build", folder / "g.fa", "bowtie")
    index = gi.open(folder / "g.gix")
    for k in range(4):
        found = rows(peer("bowtie", "-f", "-a", "-v", k, "-x", "bowtie", folder / "p.fa"))
        theirs = {(r[2], r[3], r[0], str(r[7].count(":")), r[1]) for r in found}
        ours = cli("find", folder / "g.gix", "-f", folder / "p.fa", "--mismatches", k).out
        clean = {
            (name, start, pattern, distance, strand)
            for name, start, end, pattern, distance, strand in rows(ours)
            if set(index.fetch(name, int(start), int(end)).upper()) <= set("ACGT")
        }
        assert clean == theirs
        assert len(theirs) > 200
        assert (
            cli("find", folder / "sampled.gix", "-f", folder / "p.fa", "--mismatches", k).out
            == ours
        )


@pytest.mark.parametrize("method", ["trie", "fed", "bfl", "simd"])
def test_the_table_equals_seqkits(cli, peer, folder, method):
    patterns = ["GAATTC", "GCCNNNNNGGC", "GTGYCAGCMGCCGCGGTAA", "RGATCY", "GCCTGTAATCCCAGCACTTT"]
    theirs = rows(peer("seqkit", "locate", "-d", "-i", "-p", ",".join(patterns), folder / "g.fa"))
    ours = rows(cli("find", folder / "g.gix", *patterns, "--format", "tsv", "--method", method).out)
    assert ours[0][:7] == theirs[0]
    # seqkit's N does not match an ambiguous letter.
    plain = [row[:7] for row in ours[1:] if set(row[6].upper()) <= set("ACGT")]
    assert sorted(plain) == sorted(theirs[1:])
    assert {row[1] for row in plain} == set(patterns)


def test_fetch_equals_samtools(cli, peer, folder):
    regions = ["X", "coli:199,990-200,130", "coli:399000", "X:61-120", "coli:400,000-500,000"]
    for ours, theirs in (([], []), (["--reverse-complement"], ["-i"])):
        expected = peer("samtools", "faidx", *theirs, folder / "g.fa", *regions)
        assert cli("fetch", folder / "g.gix", *regions, *ours).out == expected


def test_repeats_cover_trfs(cli, peer, folder, tmp_path):
    index = gi.open(folder / "g.gix")
    (tmp_path / "x.fa").write_text(fasta({"X": index.fetch("X", 1_000_000, 1_400_000)}))
    theirs = peer("trf", "x.fa", 2, 7, 7, 80, 10, 50, 500, "-h", "-ngs", check=False).splitlines()
    covered = {at for row in rows(cli("repeats", "x.fa").out) for at in range(*map(int, row[1:3]))}
    spans = [range(int(line.split()[0]) - 1, int(line.split()[1])) for line in theirs[1:]]
    assert len(spans) > 200
    assert sum(2 * len(covered.intersection(span)) >= len(span) for span in spans) > 0.92 * len(
        spans
    )
