from genoindex.arrays import Array, Bytes, Ints, Words
from genoindex.sequence._text import TextView

def code_kmers(
    view: TextView,
    origin: int,
    start: int,
    end: int,
    k: int,
    position_bits: int,
    key_bits: int,
    share: int,
    shares: int,
    words: Words,
) -> int: ...
def distinct(words: Words, position_bits: int, counted: Words) -> int: ...
def credit(
    keys: Words, key_bounds: Ints, words: Words, word_bounds: Ints, position_bits: int
) -> None: ...
def match(
    keys: Words,
    key_bounds: Ints,
    words: Words,
    word_bounds: Ints,
    position_bits: int,
    number_bits: int,
) -> int: ...
def prune(keys: Words, position_bits: int, least: int) -> int: ...
def renumber(
    groups: Ints, start: int, end: int, numbers: Ints, firsts: Ints, count: int
) -> int: ...
def count_holders(groups: Ints, member_bounds: Ints, holders: Ints, last_holders: Ints) -> None: ...
def compare(view: TextView, left: Ints, right: Ints, lengths: Ints, signs: Array) -> None: ...
def bases_before(view: TextView, positions: Ints, bases: Bytes) -> None: ...
