"""IUPAC letters as codes: one bit for each base that the letter may stand for.

bit  4           3  2  1  0
     lower case  T  G  C  A        so R (A or G) is 0b0101 and N is 0b1111
"""

import numpy as np

from genoindex.arrays import Bytes, bytes_of

LETTERS = "-ACMGRSVTWYHKDBN"
ANY = 15
LOWER_CASE = 16


def _code_table(aliases: dict[str, str]) -> Bytes:
    table = bytearray(256)
    for letter, meaning in ({letter: letter for letter in LETTERS[1:]} | aliases).items():
        table[ord(letter)] = LETTERS.index(meaning)
        table[ord(letter.lower())] = LETTERS.index(meaning) | LOWER_CASE
    return bytes_of(bytes(table))


# Indexed by an ASCII letter; 0 where the letter is not allowed.
TEXT_CODES = _code_table({"U": "T", "X": "N"})
PATTERN_CODES = _code_table({"U": "T"})

# Indexed by a code.
CODE_LETTERS = bytes_of((LETTERS + LETTERS.lower()).encode())
COMPLEMENT = np.array([int(f"{c & ANY:04b}"[::-1], 2) | c & 16 for c in range(32)], np.uint8)
BASE_COUNT = np.array([code.bit_count() for code in range(16)], np.uint8)


def spell(codes: Bytes) -> str:
    return CODE_LETTERS[codes].tobytes().decode()


def upper(codes: Bytes) -> Bytes:
    return codes & np.uint8(ANY)


def reverse_complement(codes: Bytes) -> Bytes:
    return COMPLEMENT[codes[::-1]]


def accepts(literal: bool = False) -> Bytes:
    """`[pattern letter, text letter]` is 1 where they match."""
    pattern, text = np.indices((16, 16))
    matches: Bytes = (text == pattern if literal else text & ~pattern == 0).astype(np.uint8)
    return matches


def why_not_a_base(letter: str) -> str:
    """The likely cause of a letter that is not IUPAC, and the remedy."""
    if letter in "-.~":
        return f"{letter!r} is an alignment gap; remove the gaps first"
    if letter.upper() in "EFIJLOPQZ*":
        return f"{letter!r} is not an IUPAC nucleotide letter; if this is protein, give DNA instead"
    return f"{letter!r} is not an IUPAC nucleotide letter ({''.join(sorted(LETTERS[1:]))} or U)"
