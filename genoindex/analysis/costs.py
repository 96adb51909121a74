"""What each difference between a unit and a text costs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from genoindex.arrays import Bytes, Floats
from genoindex.errors import InputError, quote
from genoindex.formats.costs import SYMBOLS, read_costs, symbol_of
from genoindex.sequence.alphabet import LETTERS, accepts

Costs: TypeAlias = "str | os.PathLike[str] | Mapping[Any, Any] | Sequence[Sequence[float]] | Floats"

_GAP = 4
_LARGEST = 1e9


class CostTable(NamedTuple):
    """`[unit letter, text letter]` by their codes, with 0 for the gap. NaN where none is given."""

    costs: Floats

    @classmethod
    def uniform(cls, mismatch: float = 1, insertion: float = 1, deletion: float = 1) -> CostTable:
        costs = (1.0 - accepts()) * mismatch
        costs[0, :], costs[:, 0] = insertion, deletion
        return cls(costs)

    @classmethod
    def weighted(cls, given: Costs) -> CostTable:
        """An ambiguous text letter costs its worst case; one in the unit, its best."""
        matrix = _matrix(given)
        sets = [[base for base in range(4) if code >> base & 1] or [_GAP] for code in range(16)]
        costs = [[matrix[unit][:, text].min(axis=0).max() for text in sets] for unit in sets]
        return cls(np.array(costs))

    def check_covers(self, unit: Bytes, text: Bytes) -> None:
        rows, columns = ([0, *np.flatnonzero(np.bincount(codes))] for codes in (unit, text))
        for row, column in product(rows, columns):
            if np.isnan(self.costs[row, column]):
                raise InputError(
                    f"the costs give none for {LETTERS[row]} against {LETTERS[column]}"
                )


def _pairs(given: Mapping[Any, Any]) -> dict[tuple[Any, ...], Any]:
    pairs: dict[tuple[Any, ...], Any] = {}
    for key, value in given.items():
        if isinstance(value, Mapping):
            pairs.update({(key, other): cost for other, cost in value.items()})
        else:
            pairs[tuple(key) if isinstance(key, str | tuple) else (key,)] = value
    return pairs


def _matrix(given: Costs) -> Floats:
    """Rows for the unit and columns for the text, both in the order A C G T gap."""
    origin = "the costs"
    if isinstance(given, str | os.PathLike):
        origin = os.fspath(given)
        given = read_costs(origin)
    matrix = np.full((5, 5), np.nan)
    try:
        if isinstance(given, Mapping):
            for pair, cost in _pairs(given).items():
                row, column = (SYMBOLS.index(symbol_of(label) or "?") for label in pair)
                matrix[row, column] = np.nan_to_num(float(cost), nan=-1)
            matrix = np.where(np.isnan(matrix), matrix.T, matrix)
            matrix[np.isnan(matrix) & np.eye(5, dtype=np.bool_)] = 0
        else:
            matrix = np.nan_to_num(np.array(given, float).reshape(5, 5), nan=-1)
    except (TypeError, ValueError):
        raise InputError(
            "costs must be a file, a 5 by 5 matrix for A C G T and the gap, or a mapping such as "
            "{('A', 'C'): 2, ('A', '-'): 1}"
        ) from None
    for (row, column), cost in np.ndenumerate(matrix):
        entry = f"{origin}: {quote(SYMBOLS[row])} against {quote(SYMBOLS[column])}"
        if cost < 0 or cost > _LARGEST:
            raise InputError(f"{entry} must be a number from 0 to {_LARGEST:,.0f}")
        if row == column and cost:
            raise InputError(f"{entry} must cost 0")
        if cost == 0 and row != column and _GAP in (row, column):
            raise InputError(f"{entry} must cost more than 0, or any text would fit any unit")
    return matrix
