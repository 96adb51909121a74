import pickle
import re

import brute
import edlib
import numpy as np
import pytest
from helpers import (
    IUPAC,
    LAMBDA_NAME,
    LAMBDA_TEXT,
    build_settings,
    genomes,
    index_of,
    patterns_near,
    random_dna,
)
from hypothesis import given
from hypothesis import strategies as st

import genoindex as gi
from genoindex.query import plan
from genoindex.query.options import METHODS
from genoindex.storage.builder import Settings

STRANDS = st.sampled_from(["both", "both", "+", "-"])


def check(index, genome, patterns, methods, region=None, **options):
    expected = brute.find(genome, patterns, **options)
    if region:
        name, start, end = region
        expected = [hit for hit in expected if hit[0] == name and start <= hit[1] and hit[2] <= end]
        options["region"] = f"{name}:{start + 1}-{end}"
    counts = [sum(hit[3] == pattern for hit in expected) for pattern in patterns]
    for method in methods:
        assert list(index.find_many(patterns, method=method, **options)) == expected, method
        assert index.count_many(patterns, method=method, **options).tolist() == counts, method
    assert [index.count(pattern, **options) for pattern in patterns] == counts


def draw_region(data, genome):
    names = [name for name, text in genome.items() if text]
    if not names or data.draw(st.integers(0, 3)):
        return None
    name = data.draw(st.sampled_from(names))
    start = data.draw(st.integers(0, len(genome[name]) - 1))
    return name, start, data.draw(st.integers(start + 1, len(genome[name])))


def pattern_lists(genome, *arguments):
    return st.lists(patterns_near(genome, *arguments), min_size=1, max_size=4, unique=True)


@given(genomes(), build_settings(), STRANDS, st.data())
def test_exact_search_equals_brute_force(genome, settings, strand, data):
    patterns = data.draw(pattern_lists(genome, "ACGT", 1))
    index = index_of(genome, settings=settings)
    check(index, genome, patterns, METHODS, draw_region(data, genome), strand=strand)


@pytest.mark.parametrize("kind", ["mismatches", "edits"])
@pytest.mark.parametrize(("letters", "literal"), [("ACGT", False), (IUPAC, False), (IUPAC, True)])
@given(genome=genomes(3), settings=build_settings(), strand=STRANDS, data=st.data())
def test_approximate_search_equals_brute_force(
    kind, letters, literal, genome, settings, strand, data
):
    patterns = data.draw(pattern_lists(genome, letters, 4))
    most = min(map(len, patterns)) - 1
    k = data.draw(st.integers(0, min(most, 3)) | st.integers(0, most))
    index, region = index_of(genome, settings=settings), draw_region(data, genome)
    methods = ["auto", "trie", "scan"]
    check(index, genome, patterns, methods, region, strand=strand, literal=literal, **{kind: k})


@given(genomes(3), st.sampled_from(["mismatches", "edits"]), st.integers(0, 3), st.data())
def test_answers_are_right_across_the_edges_of_tasks(genome, kind, k, data):
    patterns = [p for p in data.draw(pattern_lists(genome, "ACGT", 2)) if len(p) > k] or ["AACA"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "WINDOW_BASES", data.draw(st.sampled_from([40, 104, 256])))
        patch.setattr(plan, "TASK_COST", data.draw(st.sampled_from([30, 3000])))
        check(index_of(genome), genome, patterns, ["trie", "scan"], **{kind: k})


@given(genomes(6), build_settings(), st.integers(0, 2), st.data())
def test_answers_do_not_depend_on_segments_or_removals(genome, settings, k, data):
    items = list(genome.items())
    cuts = sorted({0, len(items), *data.draw(st.lists(st.integers(0, len(items)), max_size=3))})
    removed = data.draw(st.lists(st.sampled_from(list(genome)), max_size=2))
    segments = [dict(items[cuts[at] : cuts[at + 1]]) for at in range(len(cuts) - 1)]
    index = index_of(*segments, settings=settings, removed=removed)
    live = {name: text for name, text in items if name not in removed}
    patterns = [p for p in data.draw(pattern_lists(genome)) if len(p) > k] or ["ACG"]
    assert list(index.sequences.items()) == [(name, len(text)) for name, text in live.items()]
    check(index, live, patterns, ["auto", "trie", "scan"], draw_region(data, live), mismatches=k)


@given(genomes(), st.data())
def test_fetch_is_lossless(genome, data):
    index = index_of(genome, settings=Settings(part_shift=7))
    for name, text in genome.items():
        start = data.draw(st.integers(0, len(text)))
        end = data.draw(st.integers(start, len(text)))
        assert index.fetch(name) == text
        assert index.fetch(name, start, end) == text[start:end]
        assert index.fetch(name, reverse_complement=True) == brute.reverse_complement(text)


def test_ecori_sites_of_lambda(phage):
    hits = phage.find("GAATTC", strand="+")
    assert (hits.start + 1).tolist() == [21226, 26104, 31747, 39168, 44972]
    assert hits[0] == gi.Hit(LAMBDA_NAME, 21225, 21231, "GAATTC", 0, "+")
    assert phage.count("gaauuc") == phage.count(b"GAATTC") == 10
    assert "GAATTC" in phage
    assert "GAATTCGAATTCGAATTC" not in phage


def test_a_level_stretch_longer_than_a_task_is_judged_by_its_start(monkeypatch):
    monkeypatch.setattr(plan, "WINDOW_BASES", 400)
    genome = {"fell": "GG" + "A" * 3000 + "GG", "rose": "AAAACAAA" + "A" * 3000 + "GG"}
    check(index_of(genome), genome, ["AAAACAAA"], ["trie", "scan"], edits=1)


@pytest.mark.parametrize("method", ["auto", "trie", "fed", "bfl", "simd"])
def test_megabase_patterns_in_repeats(method):
    unique = random_dna(1_100_000)
    index = index_of({"a": "A" * 1_200_000, "b": "ACG" * 400_000 + "T", "c": unique})
    patterns = ["A" * 10**6, "ACG" * 350_000, "A" * 10**6 + "C", unique[5:1_000_005]]
    assert index.count_many(patterns, method=method).tolist() == [200_001, 50_001, 0, 1]


def test_long_patterns_with_differences(phage):
    piece = LAMBDA_TEXT[1000:6000]
    gapped = piece[:700] + piece[703:3000] + "GG" + piece[3000:]
    changed = piece[:10] + "N" * 300 + piece[310:4000] + "ACGT"[piece[4000] == "A"] + piece[4001:]
    for method in ("trie", "scan"):
        assert phage.find(changed, mismatches=40, method=method)[0][1:3] == (1000, 6000)
        best = min(phage.find(gapped, edits=20, method=method), key=lambda hit: hit.distance)
        assert (best.start, best.end, best.distance) == (1000, 6000, 5)


def test_edit_distances_equal_edlibs(phage):
    patterns = [
        LAMBDA_TEXT[at : at + 9] + LAMBDA_TEXT[at + 10 : at + 19] for at in range(0, 40_000, 997)
    ]
    for pattern in patterns:
        hits = phage.find(pattern, edits=4, strand="+")
        best = edlib.align(pattern, LAMBDA_TEXT, "HW")
        assert hits.distance.min() == best["editDistance"]
        assert best["locations"][-1][1] + 1 in hits.end
        for hit in hits:
            assert edlib.align(pattern, phage.fetch(hit))["editDistance"] == hit.distance


@pytest.mark.parametrize(
    "pattern", ["N" * 40 + "GAATTC", "GAATTC" + "N" * 40, "GCC" + "N" * 60 + "GGC"]
)
def test_runs_of_n_in_a_pattern(phage, pattern):
    expected = [m.start() for m in re.finditer(f"(?={pattern.replace('N', '.')})", LAMBDA_TEXT)]
    for method in ("auto", "trie", "scan"):
        assert phage.find(pattern, strand="+", method=method).start.tolist() == expected


def test_long_gaps_are_skipped_only_where_they_cannot_match():
    genome = {"a": "ACGTAAAA" + "N" * 20_000 + "AAAACGT"}
    index = index_of(genome)
    check(index, genome, ["AAAA", "ANN", "NNNN"], ["auto", "trie", "simd"])
    check(index, genome, ["ANN", "NNNN"], ["auto", "trie"], literal=True)


@pytest.mark.parametrize("method", ["trie", "scan"])
@pytest.mark.parametrize("threads", [1, 2])
def test_max_hits_keeps_the_first(phage, monkeypatch, method, threads):
    monkeypatch.setattr(plan, "WINDOW_BASES", 4096)
    patterns = ["ACG", "GAATTC", "T", "GGGCGGCGACCT"]
    expected = [hit for pattern in patterns for hit in list(phage.find(pattern))[:10]]
    options = {"max_hits": 10, "method": method, "threads": threads}
    with pytest.warns(gi.GenoindexWarning, match="2 patterns were cut"):
        assert list(phage.find_many(patterns, **options)) == expected
    with pytest.warns(gi.GenoindexWarning):
        assert phage.count_many(patterns, **options).tolist() == [10, 10, 10, 1]


def test_batches_keep_their_order_and_names(phage):
    patterns = {f"p{at}": LAMBDA_TEXT[at : at + 30] for at in range(40_000)}
    hits = phage.find_many(patterns, strand="+")
    assert hits.start.tolist() == hits.pattern_index.tolist() == list(range(40_000))
    assert hits.pattern.tolist() == list(patterns)
    batches = list(phage.iter_hits(patterns, strand="+"))
    assert len(batches) > 1
    assert np.array_equal(np.concatenate([batch.pattern_index for batch in batches]), hits.start)
    assert [hit for batch in batches for hit in batch] == list(hits)
    assert len(phage.find_many([])) == len(phage.count_many([])) == 0


def test_hits_are_columns():
    hits = index_of({"a": "ttGAAc", "b": "gTTCaa"}, {"c": "GAA"}).find("GAA", flank=2)
    assert hits.to_pandas().values.tolist() == [
        ["a", 2, 5, "GAA", 0, "+", "tt", "c"],
        ["b", 1, 4, "GAA", 0, "-", "tt", "c"],
        ["c", 0, 3, "GAA", 0, "+", "", ""],
    ]
    assert list(hits[hits.strand == "-"]) == [hits[1]]
    assert hits[1:].left_flank.tolist() == ["tt", ""]
    assert list(pickle.loads(pickle.dumps(hits[1:]))) == list(hits)[1:]


@pytest.mark.parametrize(
    ("pattern", "options", "message"),
    [
        ("", {}, "empty"),
        ("ACXT", {}, "letter 3"),
        ("AC\N{GREEK CAPITAL LETTER TAU}", {}, "letter 3"),
        (7, {}, "not text"),
        ("ACG", {"mismatches": 3}, "match everywhere"),
        ("ACG", {"mismatches": 1, "edits": 1}, "not both"),
        ("ACG", {"edits": -1}, "at least 0"),
        ("ACG", {"strand": "x"}, "strand"),
        ("ACG", {"method": "x"}, "method"),
        ("ACG", {"threads": 0}, "threads"),
        ("ACG", {"region": "NC_001416"}, "did you mean 'gi"),
        pytest.param("A" * 100_001, {"edits": 1}, "limit of 100,000", id="long-edits"),
        pytest.param("A" * (2**24 + 1), {}, "limit of 16,777,216", id="long"),
    ],
)
def test_bad_queries_are_refused(phage, pattern, options, message):
    for call in (phage.find, phage.count):
        with pytest.raises(gi.GenoindexError, match=message):
            call(pattern, **options)


def test_regions_as_samtools_reads_them():
    index = index_of({"chr1": "ACGTACGTAC", "chr1:2-3": "GGG", "a|b:c": "TTCA"})
    assert index.fetch("chr1:2-3") == "GGG"
    assert index.fetch("{chr1}:2-3") == "CG"
    assert index.fetch("chr1:9") == index.fetch("chr1:9-") == index.fetch("chr1:9-1,0") == "AC"
    assert index.fetch("a|b:c:-3") == "TTC"
    with pytest.warns(gi.GenoindexWarning, match="clipped"):
        assert index.fetch("chr1:9-99") == "AC"
    refusals = {"1": "did you mean 'chr1'", "chr1:11-12": "past the end", "chr1:5-4": "ends before"}
    for region, message in (
        refusals | {"chr1:0-4": "count from 1", "chr1:x": "cannot read"}
    ).items():
        with pytest.raises(gi.GenoindexError, match=message):
            index.fetch(region)
