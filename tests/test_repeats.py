import random

import brute
import pytest
from helpers import fasta, genomes, index_of, mutate, random_dna, rows
from hypothesis import given
from hypothesis import strategies as st

import genoindex as gi
from genoindex.analysis import repeats


@given(genomes(3), st.sampled_from([20, 50]), st.sampled_from([3, 500]))
def test_every_call_is_what_it_says(genome, min_score, max_period):
    index = index_of(genome)
    for repeat in index.repeats(min_score=min_score, max_period=max_period):
        text = genome[repeat.sequence][repeat.start : repeat.end].upper()
        assert len(text) == repeat.end - repeat.start
        assert brute.repeat_score(text, repeat.unit) == repeat.score >= min_score
        assert len(repeat.unit) == repeat.period <= max_period
        assert gi.period(text, unit=repeat.unit).distance == repeat.distance


@given(st.integers(1, 60), st.integers(0, 1000))
def test_an_exact_array_is_found_once(size, seed):
    unit = random_dna(size, seed)
    shortest = (unit * 2).index(unit, 1)
    array = unit * max(3, -(-26 // size))
    [found] = index_of({"a": f"NN{array}N"}).repeats()
    assert found[1:6] == (2, 2 + len(array), unit[:shortest], 2 * len(array), shortest)


@pytest.mark.parametrize(
    ("size", "copies"), [(2, 60), (5, 30), (17, 12), (60, 8), (171, 40), (480, 4), (9000, 3)]
)
@pytest.mark.parametrize("seed", range(3))
def test_planted_arrays_with_errors_are_recovered(size, copies, seed):
    unit = "CATTG"[:size] if size <= 5 else random_dna(size, seed)
    array = mutate(unit * copies, 0.05, random.Random(seed))
    index = index_of({"a": random_dna(3000, 77) + array + random_dna(3000, 78)})
    [found] = index.repeats(max_period=10_000)
    covered = min(found.end, 3000 + len(array)) - max(found.start, 3000)
    # An end with many errors is rightly left off.
    assert covered > 0.95 * len(array) or found.score >= brute.repeat_score(array, unit)
    assert abs(found.period - size) <= size // 100


@pytest.mark.parametrize("threads", [1, 2])
def test_an_array_across_many_windows_is_reported_once(monkeypatch, threads):
    monkeypatch.setattr(repeats, "WINDOW_BASES", 1)
    array = mutate(random_dna(171) * 1500, 0.04, random.Random(1))
    index = index_of({"a": random_dna(30_000, 1) + array + random_dna(30_000, 2), "b": "CA" * 30})
    found = index.repeats(threads=threads)
    assert [(repeat.sequence, repeat.period) for repeat in found] == [("a", 171), ("b", 2)]
    assert abs(found[0].start - 30_000) < 30
    assert abs(found[0].end - 30_000 - len(array)) < 30


def test_arrays_stay_within_records_and_regions():
    index = index_of({"a": "CA" * 20, "b": "CA" * 20, "gone": "T" * 40}, removed=["gone"])
    assert [repeat[:3] for repeat in index.repeats()] == [("a", 0, 40), ("b", 0, 40)]
    assert [repeat[:4] for repeat in index.repeats("b:4-36")] == [("b", 3, 36, "AC")]
    assert index_of({"a": "N" * 500 + random_dna(200_000)}).repeats(min_score=60) == []


def test_the_arrays_of_trf_examples(cli, real_genome):
    found = rows(cli("repeats", real_genome("arrays")).out)
    assert [(row[6], row[7]) for row in found] == [
        ("7", "5.0"),
        ("12", "7.0"),
        ("35", "35.0"),
        ("125", "80000.0"),
    ]
    cli("build", real_genome("arrays"), "-o", "a.gix")
    periods = map(gi.open("a.gix").period, "0123")
    assert [(p.period, p.copies) for p in periods] == [(7, 5), (12, 7), (35, 35), (125, 80_000)]


def test_the_command(cli, tmp_path):
    (tmp_path / "a.fa").write_text(fasta({"$é$": "GGTT" + "CAG" * 6 + "CAA" + "CAG" * 6 + "TT"}))
    assert cli("repeats", "a.fa", "--plot", "r.svg").out == "$é$\t4\t43\tCAG\t69\t+\t3\t13.0\t1\n"
    assert "$é$: 1 arrays" in (tmp_path / "r.svg").read_text()
    assert not cli("repeats", "a.fa", "--min-score", 80, "--plot", "r.png").out
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert "100,000" in cli("repeats", "a.fa", "--max-period", 10**9, status=2).err
