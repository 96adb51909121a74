"""Format 1 is frozen: data/format-1.gix must open, whole, in every release. Never rebuild it."""

import json
import shutil
import zlib

import brute
import lmdb
import pytest
from helpers import DATA

import genoindex as gi

EXPECTED = json.loads((DATA / "format-1.json").read_text())


@pytest.fixture
def frozen(tmp_path):
    return shutil.copytree(DATA / "format-1.gix", tmp_path / "frozen.gix")


def check_answers(index):
    assert index.verify()
    assert {name: index.fetch(name) for name in index.sequences} == EXPECTED["sequences"]
    assert [index.description(name) for name in index.sequences] == EXPECTED["descriptions"]
    for query in EXPECTED["queries"]:
        hits = index.find(query["pattern"], method="trie", **query["options"])
        assert list(map(list, hits)) == query["hits"]
        assert list(hits) == brute.find(
            EXPECTED["sequences"], [query["pattern"]], **query["options"]
        )


def test_the_frozen_index_gives_its_answers(frozen):
    index = gi.open(frozen)
    stats = index.stats()
    assert (stats["format_version"], stats["segments"], stats["removed_sequences"]) == (1, 2, 1)
    check_answers(index)


def test_the_frozen_index_can_still_be_changed(frozen):
    index = gi.open(frozen)
    index.add({"new": "GAATTC"})
    index.remove("new")
    check_answers(index)
    index.compact()
    check_answers(index)


class DocumentedReader:
    """Written from docs/file-format.md alone, and reading through LMDB."""

    def __init__(self, path):
        with lmdb.open(str(path), subdir=False, readonly=True, lock=False) as database:
            values = dict(database.begin().cursor())
        self.catalog = json.loads(values[b"catalog"][48:].rstrip(b"\0"))
        self.tables = {}
        for name, table in self.catalog["tables"].items():
            content = b""
            for number, (_, size, checksum) in enumerate(table["parts"]):
                part = values[f"{name}/{number:08}".encode()][48 : 48 + size]
                assert zlib.crc32(part) == checksum
                content += part[:-1024]
            self.tables[name] = content

    def bits(self, table, start, width):
        content = self.tables[table][start // 8 : (start + width) // 8 + 1]
        return int.from_bytes(content, "little") >> start % 8 & (1 << width) - 1

    def info(self, row, word, start=0, width=40):
        return self.bits("page-info", 256 * row + 64 * word + start, width)

    def bucket(self, key):
        """The positions in the leaf that a string of bits leads to."""
        key, edge = iter(key), 0
        for layer in self.catalog["layers"]:
            entry = layer["directory_offset"] + (edge >> layer["directory_shift"])
            row = layer["first_row"] + self.bits("page-directory", 32 * entry, 32)
            while edge >= self.info(row, 0) + self.info(row, 0, 52, 12):
                row += 1
            node, nodes = edge - self.info(row, 0), self.info(row, 0, 40, 12)
            while node < nodes:
                if not self.bits("pages", 512 * row + 2 * node, 2):
                    return self.terminal(layer, row, node)
                earlier = self.bits("pages", 512 * row, 2 * node + int(next(key)))
                node = self.info(row, 0, 52, 12) + earlier.bit_count()
            edge = self.info(row, 1) + node - nodes
        return None

    def terminal(self, layer, row, node):
        leaf = sum(not self.bits("pages", 512 * row + 2 * other, 2) for other in range(node))
        first_bits, count_bits = self.info(row, 1, 40, 12), self.info(row, 1, 52, 12)
        at = 8 * (layer["terminal_offset"] + self.info(row, 2)) + leaf * (first_bits + count_bits)
        first = self.info(row, 3) + self.bits("terminals", at, first_bits)
        ranks = range(first, first + 1 + self.bits("terminals", at + first_bits, count_bits))
        width, sample = self.catalog["position_bits"], self.catalog["sample"]
        return [sample * self.bits("positions", rank * width, width) for rank in ranks]


@pytest.mark.parametrize("which", ["frozen", "new"])
def test_the_documented_format_is_enough_to_write_a_reader(frozen, which):
    if which == "new":
        gi.open(frozen).compact()
    manifest = json.loads((frozen / "manifest.json").read_text())
    reader = DocumentedReader(frozen / manifest["segments"][0]["file"])
    text = "".join(f"{byte:08b}" for byte in reader.tables["text"])
    first = next(iter(EXPECTED["sequences"].values()))[:3000]
    assert "".join("ACGT"[int(text[at : at + 2], 2)] for at in range(0, 6000, 2)) == first
    for position in range(0, 2900, 7):
        assert position in reader.bucket(text[2 * position : 2 * position + 64])
