"""Coordinates past 2**31 and 2**32, in a text that is one long gap with three islands."""

import mmap
from pathlib import Path

import numpy as np
import pytest
from helpers import random_dna

import genoindex as gi
from genoindex._native import OVERLAP, Table
from genoindex.formats.rows import Column, tab_rows
from genoindex.sequence.text import PackedText
from genoindex.storage.builder import Settings, write_segment
from genoindex.storage.manifest import Manifest
from genoindex.storage.transaction import publish

STARTS = [0, 2**31 - 500, 2**32 - 500]
ISLANDS = [random_dna(1000, seed) for seed in range(3)]
LENGTH = STARTS[-1] + 1000


@pytest.fixture(scope="module")
def huge(tmp_path_factory):
    packed = np.frombuffer(mmap.mmap(-1, LENGTH // 4 + OVERLAP, mmap.MAP_PRIVATE), np.uint8)
    for start, island in zip(STARTS, ISLANDS, strict=True):
        number = int(island.translate(str.maketrans("ACGT", "0123")), 4)
        packed[start // 4 :][:250] = list(number.to_bytes(250))
    tables = {
        "sequence-starts": [0, LENGTH],
        "name-offsets": [0, 8],
        "names": np.frombuffer(b"hugehuge", np.int64),
        "name-order": [0],
        "description-offsets": [0, 0],
        "ambiguous-runs": [1000, STARTS[1], 15, STARTS[1] + 1000, STARTS[2], 15],
    }
    text = PackedText(
        Table(packed, np.zeros(1, np.int64), 62, LENGTH // 4), LENGTH, 1,
        lambda name: np.array(tables.get(name, []), np.int64).view(np.uint8),
    )  # fmt: skip
    folder = str(tmp_path_factory.mktemp("huge"))
    entry = write_segment(folder, text, Settings())
    publish(folder, Manifest(1, (entry,)))
    yield gi.open(folder)
    Path(folder, entry.file).unlink()


@pytest.mark.parametrize("options", [{}, {"mismatches": 2}, {"edits": 2}, {"method": "simd"}])
def test_hits_across_the_powers_of_two(huge, options):
    patterns = [island[at : at + 40] for island in ISLANDS for at in (480, 960)]
    expected = [start + at for start in STARTS for at in (480, 960)]
    assert huge.find_many(patterns, **options).start.tolist() == expected


def test_regions_and_output_past_them(huge):
    assert huge.fetch(f"hugehuge:{2**32 - 1}-{2**32 + 2}") == ISLANDS[2][498:502]
    hits = huge.find(
        ISLANDS[2][600:620], region=f"hugehuge:{2**32}-", flank=5, edits=1, method="scan"
    )
    assert (hits.start[0], hits.left_flank[0]) == (2**32 + 100, ISLANDS[2][595:600])
    assert bytes(tab_rows(Column(hits.start))) == b"4294967396\n"
    assert huge.verify()
