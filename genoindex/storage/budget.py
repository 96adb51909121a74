"""What a build needs of memory and disk, so that it can refuse before it starts."""

import math
import re
import shutil

from genoindex.errors import StorageError, UsageError, quote
from genoindex.trie.geometry import position_bits
from genoindex.trie.sort import BYTES_A_SUFFIX

DEFAULT_MEMORY = "2G"
_MEGABYTE = 1 << 20
_FIXED = 72 * _MEGABYTE  # Python and NumPy, two copies of a part on its way to LMDB, and counts
_FEWEST_SUFFIXES = 1 << 19
_MOST_PASSES = 256  # each range costs a pass over the text
_TRIE_BYTES_A_SUFFIX = 0.8  # pages and terminals, with their spools


def parse_size(size: str | int) -> int:
    """Bytes, from a number or from text such as `512M` and `2G`."""
    parts = re.fullmatch(r"(?i)\s*(\d{1,18}(?:\.\d*)?|\.\d+)\s*(?:([kmgt])i?)?b?\s*", str(size))
    if not parts:
        raise UsageError(f"cannot read the memory size {quote(str(size))}; write it as 512M or 2G")
    return int(float(parts[1]) * 1024 ** " kmgt".index((parts[2] or " ").lower()))


def show_size(size: float) -> str:
    return f"{size / 1024:.0f}K" if size < _MEGABYTE else f"{math.ceil(size / _MEGABYTE)}M"


def require_memory(memory: int, least: int, job: str) -> None:
    if memory < least:
        raise StorageError(
            f"--memory {show_size(memory)} is too small for {job}; "
            f"the least that works is {show_size(least)}"
        )


def check_memory(memory: int, suffixes: int) -> None:
    least = _FIXED + BYTES_A_SUFFIX * max(_FEWEST_SUFFIXES, suffixes // _MOST_PASSES)
    require_memory(memory, least, "this build")


def sort_capacity(memory: int, held: int, suffixes: int) -> int:
    """How many suffixes to sort at a time, beside `held` bytes of names and runs."""
    floor = max(_FEWEST_SUFFIXES, suffixes // (2 * _MOST_PASSES))
    return max(floor, (memory - _FIXED - held) // BYTES_A_SUFFIX)


def check_disk(folder: str, bases: int, suffixes: int, sample: int, read_all: bool = True) -> None:
    needed = bases / 4 + suffixes * (position_bits(bases, sample) / 8 + _TRIE_BYTES_A_SUFFIX)
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise StorageError(
            f"the disk is too small: the index needs {'about' if read_all else 'more than'} "
            f"{show_size(needed)} and {show_size(free)} is free in {folder}; "
            "free some space, or use --sample"
        )
