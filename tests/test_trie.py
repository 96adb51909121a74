import io
from collections import defaultdict

import numpy as np
import pytest
from helpers import build_settings, genomes, index_of, random_dna
from hypothesis import given

from genoindex._native import OVERLAP, Table
from genoindex.storage.builder import Settings
from genoindex.storage.segment import TRIE_TABLES
from genoindex.trie._walk import TrieView
from genoindex.trie.geometry import Geometry, Shape, position_bits
from genoindex.trie.tables import TrieTables
from genoindex.trie.writer import TrieWriter

# The worked example of Park, Won, Yoon and Park: layer, page, T, B and nodes.
PAGES = [
    (0, 0, 0, 0, "10 11 11 10"),
    (1, 0, 0, 0, "01 11 10 10 10 10 11 01"),
    (1, 1, 2, 4, "10 01 01"),
    (2, 0, 0, 0, "01 01 10 01 10 10"),
    (2, 1, 2, 2, "10 10 10 10 01 01"),
    (2, 2, 4, 4, "01 01 00"),
    (3, 0, 0, 0, "11 01 01 10 10 01 10 10"),
    (3, 1, 2, 3, "01 01 01 01 01 01"),
    (4, 0, 0, 0, "10 01 01 01 10 01"),
    (4, 1, 2, 2, "01 00 00 01 01"),
    (5, 0, 0, 0, "10 01 01 01 00 00 01"),
    (6, 0, 0, 0, "01 01 00"),
]
CLOSING = [(1, 3), (3, 5), (5, 4), (4, 5), (5, 3), (3, 1), (1, 0)]
TERMINALS = {
    "ACGT$": (6, 0, 2),
    "CGT$": (5, 0, 5),
    "GT$": (4, 1, 2),
    "T$": (2, 2, 2),
    "ACT$": (5, 0, 4),
    "CT$": (4, 1, 1),
}
SUFFIXES = ["ACGT$", "ACT$", "CGT$", "CT$", "GT$", "T$", "T$"]


def bit_string(text):
    return int(text.translate(str.maketrans("ACGT$", "1234F")).ljust(16, "0"), 16), 4 * len(text)


def table(content, shift=62):
    memory = np.frombuffer(bytes(content) + bytes(OVERLAP), np.uint8)
    return Table(memory, np.zeros(1, np.int64), shift, len(content))


@pytest.fixture(scope="module")
def example(phage):
    geometry, content = Geometry(3, 8, 1), defaultdict(bytearray)
    writer = TrieWriter(geometry, io.BytesIO)
    strings, lengths = zip(*map(bit_string, SUFFIXES), strict=True)
    writer.add_strings(np.array(strings, np.uint64), np.array(lengths, np.uint8))
    layers, complete = writer.finish(lambda name, block: content[name].extend(block.tobytes()))
    shape = Shape(geometry, 1, len(SUFFIXES), 3, complete, layers)
    tables = {name: table(content[name]) for name in TRIE_TABLES}
    view = TrieView(shape, phage._snapshot.segments[0].text.view, *tables.values())
    return shape, TrieTables(shape, tables["pages"], tables["page-info"], tables["terminals"]), view


def test_the_writer_lays_out_the_papers_example(example):
    shape, tables, _ = example
    written, closing = [], []
    for number, layer in enumerate(shape.layers):
        for page in range(layer.pages):
            row = tables.page(number, page)
            written.append((number, page, row.edges_in, row.edges_out, " ".join(row.nodes)))
        closing.append(tables.page(number, layer.pages)[:2])
    assert written == PAGES
    assert closing == CLOSING
    assert tables.first_wrong_row() is None


@pytest.mark.parametrize("suffix", TERMINALS)
def test_the_walk_finds_the_papers_terminals(example, suffix):
    first = SUFFIXES.index(suffix)
    ranks = (first, first + SUFFIXES.count(suffix))
    assert example[2].walk(*bit_string(suffix)) == (*TERMINALS[suffix], *ranks)


def test_the_walk_finds_prefixes_and_misses(example):
    assert example[2].walk(*bit_string("AC"))[3:] == (0, 2)
    assert example[2].walk(*bit_string("C"))[3:] == (2, 4)
    assert example[2].walk(*bit_string("AG")) is None


def contents(index):
    container = index._snapshot.segments[0].container
    return {name: container.array(name).tobytes() for name in container.catalog["tables"]}


@given(genomes(), build_settings())
def test_tables_do_not_depend_on_memory_or_threads(genome, settings):
    free = settings._replace(sort_capacity=None, threads=1)
    tight = settings._replace(sort_capacity=17, threads=2)
    assert contents(index_of(genome, settings=free)) == contents(index_of(genome, settings=tight))


def test_a_large_text_with_an_oversized_prefix_gives_the_same_tables():
    genome = {"a": random_dna(700_000) + "A" * 300_000, "b": "ACGTT" * 80_000 + "NAAA"}
    tight = Settings(sort_capacity=50_000, threads=2, part_shift=16)
    assert contents(index_of(genome, settings=tight)) == contents(index_of(genome))


@pytest.mark.parametrize(
    ("length", "sample", "bits"),
    [(1, 1, 1), (2**31, 1, 31), (2**31 + 1, 1, 32), (2**32 + 1, 1, 33), (2**32 + 17, 16, 29)],
)
def test_positions_get_enough_bits(length, sample, bits):
    assert position_bits(length, sample) == bits
