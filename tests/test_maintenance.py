import json
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from helpers import ROOT, fasta, random_dna, rows

import genoindex as gi

GENOME = {"a": random_dna(30_000, 1) + "NNNNSY", "b": random_dna(20_000, 2).lower(), "empty": ""}


@pytest.fixture
def index(tmp_path):
    return gi.build(GENOME, tmp_path / "g.gix")


def files(index):
    return {path.name: path.read_bytes() for path in ROOT.joinpath(index.path).glob("*.mdb")}


def test_add_and_remove(index):
    before = files(index)
    index.add({"c": "GATTACAGATTACA"})
    assert before.items() < files(index).items()
    assert index.find("GATTACAGATTACA")[0].sequence == "c"
    with pytest.raises(gi.GenoindexError, match="'c' is a duplicate of one already"):
        index.add({"d": "A", "c": "C"})
    with pytest.raises(gi.GenoindexError, match="no sequence is named 'x'"):
        index.remove("a", "x")
    assert list(index.sequences) == ["a", "b", "empty", "c"]
    assert len(files(index)) == 2
    index.remove("c", "a")
    assert "GATTACAGATTACA" not in index
    index.add({"a": "CCCC"})
    assert dict(gi.open(index.path).sequences) == {"b": 20_000, "empty": 0, "a": 4}
    assert index.fetch("a") == "CCCC"


@pytest.mark.parametrize("sample", [None, 3])
def test_compaction_gives_the_bytes_of_a_fresh_build(index, tmp_path, sample):
    index.add({"c about c": "ACGTRn", "d": ""})
    index.remove("a")
    (tmp_path / "g.gix" / f"segment-{'0' * 16}.mdb").write_bytes(bytes(1000))
    (tmp_path / "g.gix" / "notes.txt").write_text("mine")
    size = sum(map(len, files(index).values()))
    assert index.stats()["reclaimable_bytes"] > size // 3
    reclaimed = index.compact(sample=sample)
    live = {"b": GENOME["b"], "empty": "", "c about c": "ACGTRn", "d": ""}
    [fresh] = files(gi.build(live, tmp_path / "fresh.gix", sample=sample or 1)).values()
    [compacted] = files(index).values()
    assert index._snapshot.segments[0].container.catalog == (
        gi.open(tmp_path / "fresh.gix")._snapshot.segments[0].container.catalog
    )
    assert reclaimed == size - len(compacted) == size - len(fresh)
    assert index.stats()["reclaimable_bytes"] == index.compact() == 0
    assert (tmp_path / "g.gix" / "notes.txt").read_text() == "mine"


def test_an_index_can_be_emptied_and_filled_again(index):
    index.remove(GENOME)
    index.compact(sample=2)
    assert (index.count("A"), len(index.find("A", mismatches=0)), index.repeats()) == (0, 0, [])
    assert index.stats()["segments"] == 0
    index.add({"a": "ACCA"})
    assert (index.count("CC"), index.stats()["sample"], index.verify()) == (1, 2, True)


def test_stats(cli, index):
    index.add({"c": "GGGA", "gone": "GCGCNN" * 50})
    index.remove("gone")
    stats = json.loads(cli("stats", index.path, "--json").out)
    text = "".join(GENOME.values()).upper() + "GGGA"
    assert (stats["sequences"], stats["bases"], stats["segments"]) == (4, len(text), 2)
    assert stats["n_share"] == 4 / len(text)
    assert stats["gc_share"] == (text.count("G") + text.count("C")) / (len(text) - 6)
    assert stats["bytes"] == sum(
        path.stat().st_size for path in ROOT.joinpath(index.path).iterdir()
    )
    assert stats["buckets"]["count"] * stats["buckets"]["mean"] == pytest.approx(50_204)
    assert 0.5 < stats["page_fill"] <= 1
    assert "4 (1 removed)" in cli("stats", index.path).out
    page = cli("stats", index.path, "--page", "0:0").out
    assert "T=0  B=0  N=255" in page
    assert page.count(" 11") >= 255
    assert " a+" in cli("stats", index.path, "--page", "1:0").out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": GENOME["b"].upper()}, "base 1 of 'b'"),
        ({"a": GENOME["a"][:-1] + "C"}, "base 30,006 of 'a' is Y, not C"),
        ({"empty": "A"}, "'empty' has 0 bases, not 1"),
        ({"more": "A"}, "'more' is not in the index"),
    ],
)
def test_verify_against_a_fasta_file(cli, index, tmp_path, change, message):
    (tmp_path / "same.fa").write_text(fasta(dict(reversed(GENOME.items()))))
    assert "ok" in cli("verify", index.path, "--against", "same.fa").out
    (tmp_path / "other.fa").write_text(fasta(GENOME | change))
    assert message in cli("verify", index.path, "--against", "other.fa", status=1).err


def test_too_little_memory_or_disk_is_refused(tmp_path, monkeypatch):
    with pytest.raises(gi.GenoindexError, match="least that works is") as refusal:
        gi.build(GENOME, tmp_path / "a.gix", memory="10M")
    gi.build(GENOME, tmp_path / "a.gix", memory=str(refusal.value).split()[-1])
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=50_000))
    with pytest.raises(gi.GenoindexError, match="disk is too small: the index needs about"):
        gi.build(GENOME, tmp_path / "b.gix")
    assert [path.name for path in tmp_path.iterdir()] == ["a.gix"]


def test_the_cron_script(index, tmp_path):
    (tmp_path / "more").mkdir()
    gi.build({"x": "ACGT"}, tmp_path / "more" / "tidy.gix")
    index.remove("a")

    def maintain(*options):
        command = [sys.executable, ROOT / "tools" / "maintain.py", tmp_path, *options]
        result = subprocess.run(command, capture_output=True, text=True)
        return result.returncode, [row[-1].split(",")[0] for row in rows(result.stdout)[1:]]

    assert maintain("--dry-run") == (0, ["would compact", "ok"])
    assert maintain("--verify") == (0, ["verified; compacted", "verified"])
    index.add({"c": "A"})
    assert maintain("--max-segments", "1") == (0, ["compacted", "ok"])
    next((tmp_path / "g.gix").glob("*.mdb")).unlink()
    status, actions = maintain()
    assert (status, actions[0][:6], actions[1]) == (1, "FAILED", "ok")
