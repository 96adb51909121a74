import json
import random
from itertools import product

import brute
import pytest
from helpers import dna, fasta, index_of, mutate, random_dna, rows, run
from hypothesis import given
from hypothesis import strategies as st

import genoindex as gi

FIGURE_2 = {"AC": 2, "AG": 1, "CG": 2, "A-": 2, "C-": 1, "G-": 1}
COSTS = st.lists(st.sampled_from([0.5, 1, 2, 3, 0.1]), min_size=25, max_size=25).map(
    lambda values: {
        pair: 0 if pair[0] == pair[1] else value
        for pair, value in zip(product("ACGT-", repeat=2), values, strict=True)
    }
)


@pytest.mark.parametrize(
    ("unit", "text", "by_sum", "by_max"),
    [
        ("AAT", "AATTTTAAT", 2, 2),
        ("ACA", "ACAACAAC", 0, 0),
        ("GAT", "GATGAATGAA", 2, 1),
        ("CAG", "CAGCAACAGCGCAGCA", 2, 1),
    ],
)
def test_checked_values(unit, text, by_sum, by_max):
    assert gi.period(text, unit=unit).distance == by_sum
    assert gi.period(text, unit=unit, rule="max").distance == by_max


def test_the_papers_blocks_and_costs():
    period = gi.period("AATTTTAAT", unit="AAT")
    assert period.blocks == [(0, 3, 0, "AAT"), (3, 6, 2, "TTT"), (6, 9, 0, "AAT")]
    assert period.copies == 3
    weighted = gi.period("CCACAACAC", unit="ACAC", costs=FIGURE_2)
    cost = lambda a, b: 0 if a == b else FIGURE_2.get(a + b) or FIGURE_2[b + a]  # noqa: E731
    assert brute.prefix_distances("ACAC", "CCACA", cost)[-1] == 3
    assert weighted.distance == brute.period_distance("CCACAACAC", "ACAC", cost, "sum")


@pytest.mark.parametrize("rule", ["sum", "max"])
@pytest.mark.parametrize("metric", ["edit", "hamming", "weighted"])
@given(data=st.data(), costs=COSTS)
def test_distances_equal_the_papers_recurrence(metric, rule, data, costs):
    letters = "ACGT" if metric == "weighted" else "AACCGTNR"
    text, unit = data.draw(dna(1, 18, letters)), data.draw(dna(1, 6, letters))
    cost = {"edit": brute.unit_cost, "hamming": None, "weighted": lambda *pair: costs[pair]}[metric]
    given = costs if metric == "weighted" else None
    period = gi.period(text, unit=unit, metric=metric, rule=rule, costs=given)
    assert period.distance == pytest.approx(brute.period_distance(text, unit, cost, rule))
    blocks = list(period.blocks)
    assert [block.start for block in blocks] == [0, *(block.end for block in blocks[:-1])]
    assert "".join(block.letters for block in blocks) == text
    for block in blocks:
        own = brute.block_distance(unit, block.letters, block.end == len(text), cost)
        assert block.letters
        assert block.distance == pytest.approx(own)
    combined = (sum if rule == "sum" else max)(block.distance for block in blocks)
    assert combined == pytest.approx(period.distance)


@given(dna(1, 16), dna(1, 5), st.sampled_from(["edit", "hamming"]))
def test_rotate_finds_the_best_turn(text, unit, metric):
    turns = [
        u[at:] + u[:at] for u in (unit, brute.reverse_complement(unit)) for at in range(len(u))
    ]
    period = gi.period(text, unit=unit, metric=metric, rotate=True)
    assert period.unit in turns
    assert period.distance == min(gi.period(text, unit=u, metric=metric).distance for u in turns)


@given(dna(1, 12), st.integers(2, 9), st.integers(0, 11))
def test_an_exact_period_is_inferred(unit, copies, extra):
    text = unit * copies + unit[:extra]
    shortest = next(size for size in range(1, 13) if text[size:] == text[:-size])
    period = gi.period(text)
    assert (period.unit, period.distance) == (text[:shortest], 0)
    assert period.copies == pytest.approx(len(text) / shortest)


@pytest.mark.parametrize("size", [3, 5, 12, 35, 171, 700, 3000])
@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_unit_is_inferred(size, seed):
    unit = "CAGTT"[:size] if size <= 5 else random_dna(size, seed)
    period = gi.period(mutate(unit * 30, 0.06, random.Random(seed)))
    assert period.period == size
    assert period.unit in unit * 2


def test_an_interrupted_tract_keeps_its_short_unit():
    period = gi.period("CAG" * 19 + "CAACAG")
    assert (period.unit, period.distance, period.copies) == ("CAG", 1, 21)


@pytest.mark.parametrize(
    "text", ["A", "ACGT", "N" * 50, *(random_dna(n, n) for n in (30, 99, 5000))]
)
def test_what_is_not_periodic_is_said_so(text):
    period = gi.period(text)
    assert (period.unit, period.distance, period.copies, len(period.blocks)) == (None, None, 0, 0)


def test_regions_hits_and_flanks():
    index = index_of({"a": "TTTTT" + "CAG" * 6 + "GGGGG"})
    hit = index.find("CAG" * 6, strand="+")[0]
    assert index.period(hit) == index.period("a:6-23")
    assert index.period(hit).blocks[0] == (5, 8, 0, "CAG")
    wide = index.period(hit, unit="CTG", rotate=True, flank=9)
    assert (wide.start, wide.end, wide.strand) == (0, 28, "-")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": ""}, "0 letters"),
        ({"unit": "AXA"}, "letter 2"),
        ({"metric": "weighted"}, "costs"),
        ({"metric": "edit", "costs": FIGURE_2}, "costs"),
        ({"rule": "mean"}, "rule"),
        ({"unit": "AT", "costs": FIGURE_2}, "none for"),
        ({"costs": FIGURE_2 | {"AC": -1}}, "from 0"),
        ({"costs": FIGURE_2 | {"AC": float("nan")}}, "from 0"),
        ({"costs": FIGURE_2 | {"AA": 1}}, "must cost 0"),
        ({"costs": FIGURE_2 | {"A-": 0}}, "more than 0"),
        ({"costs": [[1, 2]]}, "5 by 5"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(gi.GenoindexError, match=message):
        gi.period("ACGACG", **options)


def test_the_command_marks_differences(cli, tmp_path):
    (tmp_path / "a.fa").write_text(fasta({"h$t$": "TT" + "CAGCAGCAACAGCGCAGTCAG" + "CAG" * 50}))
    cli("build", "a.fa", "-o", "a.gix")
    lines = cli("period", "a.gix", "h$t$:3-173", "--plot", "p.svg").out.splitlines()
    assert "unit CAG  period 3  copies 57.0  distance 3" in lines[0]
    assert [line.split()[-1] for line in lines[2:8]] == ["...", "...", "..A", "...", ".-.", "...t"]
    assert "49 more perfect copies" in lines[-2]
    assert "h$t$:3-173" in (tmp_path / "p.svg").read_text()
    table = rows(cli("period", "a.gix", "h$t$:3-14", "h$t$:1-4", "--format", "tsv").out)
    assert table[1] == ["h$t$", "2", "14", "CAG", "3", "4.00", "1", "2-5:0,5-8:0,8-11:1,11-14:0"]
    assert table[2][3] == "."
    found = run("find", "a.gix", "CAGCAACAG").stdout
    piped = run("period", "a.gix", "--bed", "-", "--unit", "CAG", "--format", "jsonl", input=found)
    assert [block["distance"] for block in json.loads(piped.stdout)["blocks"]] == [0, 1, 0]
