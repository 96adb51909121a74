import os
import re
import subprocess
import sys

import numpy as np
import pytest
from bitarray import bitarray
from helpers import ROOT, dna, index_of, random_dna
from hypothesis import given
from hypothesis import strategies as st

import genoindex as gi
from genoindex._native import Buffer, uses_avx2
from genoindex.scan._kernels import Scan
from genoindex.scan.copies import ShiftedCopies
from genoindex.scan.scanner import scanner_for
from genoindex.storage.builder import Settings

# First byte, middle, last byte, and the two masks. The paper codes A 00, C 01, T 10, G 11.
FED_TABLE_1 = [
    "00100100 00011100 11001100 10010000 11111111 11110000",
    "00001001 00000111 00110011 00100100 00111111 11111100",
    "00000010 01000001 11001100 11001001 00001111 11111111",
    "00000000 10010000 01110011 00110010 01000000 00000011 11000000",
]


def copies_of(text, order="ACGT"):
    return ShiftedCopies.of(np.array([order.index(base) for base in text], np.uint8), 2)


def starts(text, pattern):
    return [match.start() for match in re.finditer(f"(?={pattern})", text)]


def test_the_copies_are_feds_table_1():
    table = [
        " ".join(f"{byte:08b}" for byte in (*values[:size], masks[0], masks[size - 1]))
        for values, masks, size in zip(*copies_of("ATCAACGAGAGATC", "ACTG"), strict=True)
    ]
    assert table == FED_TABLE_1


@pytest.mark.parametrize(("method", "shortest"), [("fed", 9), ("bfl", 11)])
def test_each_paper_runs_from_its_shortest_pattern(method, shortest):
    kinds = [type(scanner_for(method, copies_of("A" * size))) for size in (shortest - 1, shortest)]
    assert [kind.__name__ for kind in kinds] == ["SIMD", method.upper()]


@given(dna(1, 400, "AC"), st.sampled_from(["fed", "bfl", "simd"]), st.data())
def test_kernels_need_no_padding(text, method, data):
    start = data.draw(st.integers(0, len(text) - 1))
    pattern = text[start : data.draw(st.integers(start + 1, len(text)))]
    packed = bytes(copies_of(text).values[0, : -(-len(text) // 4)])
    scanner, found = scanner_for(method, copies_of(pattern)), Buffer()
    scanner.run(Scan(scanner.copies, memoryview(packed), 0, 0, len(text) - len(pattern) + 1, found))
    assert np.frombuffer(found, np.int64).tolist() == starts(text, pattern)


@pytest.mark.parametrize("sample", [1, 4, 5])
def test_every_length_at_every_alignment(sample):
    unit = random_dna(2100)
    text = "".join(unit + "T" * (shift % 2) + "N" * (1 - shift % 2) for shift in range(4)) + unit
    index = index_of({"a": text}, settings=Settings(sample=sample, part_shift=8))
    lengths = [*range(1, 301), 2016, 2048, 2049]
    patterns = [unit[:length] for length in lengths] + [unit[-length:] for length in lengths[::7]]
    expected = [start for pattern in patterns for start in starts(text, pattern)]
    assert {start % 4 for start in starts(text, unit)} == {0, 1, 2, 3}
    for method in ("auto", "trie", "scan", "fed", "bfl", "simd"):
        assert index.find_many(patterns, strand="+", method=method).start.tolist() == expected


@given(
    dna(0, 600, "01"),
    st.sampled_from(["big", "little"]),
    st.sampled_from(["big", "little"]),
    st.data(),
)
def test_find_bits_equals_brute_force(text, text_endian, pattern_endian, data):
    start = data.draw(st.integers(0, len(text)))
    pattern = text[start : start + data.draw(st.integers(1, 200))] or "1"
    found = gi.find_bits(bitarray(text, text_endian), bitarray(pattern, pattern_endian))
    assert found.tolist() == starts(text, pattern)


def test_find_bits_across_steps(monkeypatch):
    monkeypatch.setattr("genoindex.scan.scanner._BIT_STEP", 64)
    text = bitarray(random_dna(37, letters="01") * 100)
    assert gi.find_bits(text, text[5:700]).tolist() == list(text.search(text[5:700]))
    for arguments in ((text, bitarray()), (text, "01")):
        with pytest.raises(gi.GenoindexError):
            gi.find_bits(*arguments)


def test_the_portable_kernels():
    """The choice is made when a kernel loads, so this runs other tests in a new process."""
    if os.environ.get("GENOINDEX_PORTABLE"):
        assert not uses_avx2()
        return
    chosen = (
        "portable or padding or find_bits or (alignment and 1) or exact_search or same_as_clean"
    )
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", chosen],
        env=os.environ | {"GENOINDEX_PORTABLE": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
