from collections import Counter

import brute
import pytest
from benchmark.data import AUREUS
from helpers import dna, fasta, index_of, random_dna, rows
from hypothesis import given
from hypothesis import strategies as st

import genoindex as gi
from genoindex.analysis import common, ladder, places


@st.composite
def families(draw):
    """Members made of the same few parts, so that they share something."""
    parts = draw(st.lists(dna(1, 12) | st.builds(random_dna, st.integers(30, 50)), max_size=3))
    parts += [*map(brute.reverse_complement, parts), "N", "a" * 9, "CA" * 6, "G", "T"]
    text = st.lists(st.sampled_from(parts), max_size=5).map("".join)
    members = draw(st.lists(st.lists(text, min_size=1, max_size=2), min_size=2, max_size=5))
    return {
        f"member{number}": {f"s{at}": text for at, text in enumerate(texts)}
        for number, texts in enumerate(members, 1)
    }


def check(members, k, quorum, strand="+", maximal=False, **options):
    found = gi.common(
        list(members.values()), k, quorum=quorum, strand=strand, maximal=maximal, **options
    )
    listed = list(found)
    expected = brute.common(members, k, quorum, strand, maximal)
    assert listed == sorted(expected, key=lambda row: (row[6], *row[:3], row[5]))
    assert found.segments == list(dict.fromkeys(row.segment for row in listed))
    occurrences = Counter(row.segment for row in listed)
    assert found.summary()["occurrences"].tolist() == list(occurrences.values())
    assert [tuple(row) for row in found.to_pandas().values] == listed


@pytest.mark.parametrize("maximal", [False, True])
@pytest.mark.parametrize("strand", ["+", "both"])
@given(
    members=families(),
    k=st.integers(2, 8) | st.integers(26, 40),
    method=st.sampled_from(ladder.METHODS),
    shares=st.sampled_from([1, 1, 3]),
    fingerprint=st.sampled_from([64, 64, 3]),
    data=st.data(),
)
def test_common_equals_brute_force(strand, maximal, members, k, method, shares, fingerprint, data):
    quorum, kept_words = data.draw(st.integers(1, len(members))), data.draw(st.integers(0, 300))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(common, "_plan_memory", lambda *_: (shares, kept_words))
        patch.setattr(ladder, "_SPARE_WORDS", 50)
        patch.setattr(places, "_STEP", 7)
        patch.setattr(ladder, "FINGERPRINT_BITS", fingerprint)
        check(members, k, quorum, strand, maximal, method=method)


@pytest.mark.parametrize("quorum", [2, 3])
def test_maximal_segments_in_tandem_arrays(quorum):
    texts = ["G" + "CAT" * 60 + "A" * 100, "AT" + "CAT" * 70 + "G", "CAT" * 50 + "C" + "A" * 120]
    check({f"member{n}": {"s": t} for n, t in enumerate(texts, 1)}, 5, quorum, "both", True)


def test_long_arrays_stay_quick():
    found = gi.common({"a": "C" + "A" * 300_000, "b": "G" + "A" * 299_990 + "T"}, 20, maximal=True)
    assert found.summary()["length"].tolist() == [299_990]
    assert len(found) == 12


def test_the_papers_intervals():
    assert len(ladder.interval_starts("uniform", 4**5)) == 11
    assert ladder.interval_starts("digits", 4**5) == [0, 10, 100, 1000]


def test_the_five_aureus_genomes(real_genome):
    assert gi.common([real_genome(name) for name in AUREUS], k=20).segment_count == 1_704_945


def test_a_small_budget_changes_nothing():
    shared = random_dna(300_000)
    members = [{"s": shared + random_dna(100_000, seed)} for seed in (1, 2, 3)]
    free, tight = (gi.common(members, 24, memory=size) for size in ("2G", "64M"))
    assert (free.start == tight.start).all()
    assert (free.segment_index == tight.segment_index).all()
    with pytest.raises(gi.GenoindexError, match="least that works is 64M"):
        gi.common(members, 24, memory="10M")


def test_members_from_files_indexes_and_one_input(cli, tmp_path):
    (tmp_path / "a$1$.fa").write_text(fasta({"x": "TTGATTACAGG"}))
    gi.build({"y": "CGATTACAC", "gone": "GATTACA"}, "b.gix").remove("gone")
    assert rows(cli("common", "a$1$.fa", "b.gix", "-k", 4, "--maximal", "--plot", "c.svg").out) == [
        ["x", "2", "9", "GATTACA", "2", "+", "a$1$"],
        ["y", "1", "8", "GATTACA", "2", "+", "b"],
    ]
    assert "a$1$" in (tmp_path / "c.svg").read_text()
    summary = cli("common", "a$1$.fa", "b.gix", "-k", 6, "--summary").out
    assert summary == "GATTAC\t6\t2\t2\nATTACA\t6\t2\t2\n"
    assert not cli("common", "a$1$.fa", "b.gix", "-k", 9, "--plot", "c.png").out
    assert (
        "only 2 members" in cli("common", "a$1$.fa", "b.gix", "-k", 4, "--quorum", 3, status=1).err
    )
    assert "at least 2" in cli("common", "b.gix", "-k", 1, status=2).err
    one = gi.common(index_of({"p": "ACGTT", "q": "TACGT", "r": ""}), 4, quorum=2)
    assert one.member.tolist() == ["p", "q"]
