import json

import numpy as np
import pytest
from campaign import flip_campaign
from helpers import random_dna

import genoindex as gi
from genoindex.parallel import Workers
from genoindex.storage.verify import check_structure


@pytest.fixture
def folder(tmp_path):
    gi.build({"a": random_dna(20_000)}, tmp_path / "a.gix")
    return tmp_path / "a.gix"


def segment(folder):
    return next(folder.glob("*.mdb"))


def test_truncated_and_missing_segments_are_named(folder):
    path = segment(folder)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(gi.GenoindexError, match=f"{path.name}.*truncated"):
        gi.open(folder)
    path.unlink()
    with pytest.raises(gi.GenoindexError, match=f"{path.name} is missing"):
        gi.open(folder)
    assert gi.build({"b": "A"}, folder, force=True).verify()


def test_a_newer_format_is_refused_and_survives_a_failed_rebuild(folder):
    fields = json.loads((folder / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(fields | {"format_version": 2}))
    before = sorted(folder.iterdir())
    with pytest.raises(gi.GenoindexError, match=r"a.gix has format version 2.*upgrade"):
        gi.open(folder)
    with pytest.raises(gi.GenoindexError):
        gi.build({"b": "?"}, folder, force=True)
    assert sorted(folder.iterdir()) == before


def test_a_foreign_folder_is_neither_opened_nor_replaced(tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "an app"}')
    with pytest.raises(gi.GenoindexError, match="not a genoindex index"):
        gi.open(tmp_path)
    with pytest.raises(gi.GenoindexError, match="not an index"):
        gi.build({"a": "A"}, tmp_path, force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["manifest.json"]


def flip(folder, table, at, bits=1):
    parts = gi.open(folder)._snapshot.segments[0].container.catalog["tables"][table]["parts"]
    np.memmap(segment(folder))[parts[0][0] + at] ^= bits


@pytest.mark.parametrize(
    ("table", "at", "message"),
    [
        ("page-info", 72, "page-info and pages disagree in layer 1"),
        ("pages", 130, "page-info and pages disagree in layer 1"),
        ("positions", 9000, "positions is out of order"),
        ("terminals", 500, "pages and terminals do not lead"),
        ("page-directory", 8, "pages and terminals do not lead"),
    ],
)
def test_the_structure_is_checked_apart_from_the_checksums(folder, table, at, message):
    flip(folder, table, at, 8)
    with pytest.raises(gi.GenoindexError, match=message):
        check_structure(gi.open(folder)._snapshot.segments[0], Workers(1), lambda _: None)
    with pytest.raises(gi.GenoindexError, match=f"table {table}, part 0"):
        gi.open(folder).verify()


def test_compaction_does_not_launder_damage(folder):
    flip(folder, "text", 100)
    with pytest.raises(gi.GenoindexError, match="table text"):
        gi.open(folder).compact(sample=2)


def test_random_flips(tmp_path):
    outcomes = flip_campaign(tmp_path, 40)
    assert outcomes.total() == 40
    assert not [outcome for outcome in outcomes if outcome.isupper()]
