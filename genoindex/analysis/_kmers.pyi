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
def ladder(
    keys: Words,
    key_bounds: Ints,
    words: Words,
    word_bounds: Ints,
    position_bits: int,
    found: Ints,
    positions: Ints,
) -> int: ...
def tally(groups: Ints, member_bounds: Ints, scratch: Ints, facts: Ints) -> int: ...
def compare(view: TextView, left: Ints, right: Ints, lengths: Ints, signs: Array) -> None: ...
def bases_before(view: TextView, positions: Ints, bases: Bytes) -> None: ...
