"""The shape of a trie."""

from typing import NamedTuple

PAGE_BYTES = 64
PAGE_INFO_BYTES = 32


class Geometry(NamedTuple):
    height: int = 8  # levels in a layer, at most 8
    capacity: int = 256  # nodes in a page: at least a full subtree, at most 256
    bucket: int = 24  # a branch ends when no more suffixes remain


class Layer(NamedTuple):
    """Where a layer starts in each of the trie's tables."""

    first_row: int
    pages: int
    terminal_offset: int
    directory_offset: int
    directory_shift: int


class Shape(NamedTuple):
    """All that a reader must know beside the tables."""

    geometry: Geometry
    sample: int
    suffixes: int
    position_bits: int
    complete_layers: int
    layers: list[Layer]


def position_bits(length: int, sample: int) -> int:
    """Positions are stored divided by the sampling."""
    return max(1, ((length - 1) // sample).bit_length())
