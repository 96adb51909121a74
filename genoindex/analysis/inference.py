"""Infers the shortest unit that explains a text."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from genoindex import limits
from genoindex.analysis._follow import Follower
from genoindex.analysis._wraparound import exact_period
from genoindex.analysis.costs import CostTable
from genoindex.analysis.partition import best_phase
from genoindex.arrays import Bytes, Ints, bytes_of
from genoindex.sequence.alphabet import BASE_COUNT

MIN_COPIES = 1.8
_SAMPLE = 3 * limits.UNIT_LENGTH
_VOTERS = 20_000  # letters that vote on a short unit, and that judge between units
_JUDGED_CELLS = 1 << 25
_ALWAYS_TRIED = 6
_PEAKS = 4
_ERROR_LETTERS = 3  # describing an error takes about as much as three letters of the unit


def _exact_period(text: Bytes) -> int:
    return exact_period(text, np.empty(len(text), np.int32))


def infer_unit(text: Bytes, gaps: bool) -> Bytes | None:
    """The unit whose own letters and errors take least to describe, if it beats chance."""
    period = _exact_period(text)
    if 2 * period <= len(text) and (BASE_COUNT[text[:period]] == 1).all():
        return text[:period]
    middle = max(0, (len(text) - _SAMPLE) // 2)
    sample = text[middle : middle + _SAMPLE]
    units = {unit.tobytes(): unit for unit in _candidates(sample)}.values()
    table = CostTable.uniform() if gaps else None
    costs = [(_description(sample, unit, table), len(unit), unit.tobytes()) for unit in units]
    if not costs:
        return None
    # A longer unit must be clearly better, since it can also fit the noise.
    least, size, best = min(costs)
    rivals = [entry[1:] for entry in costs if entry[0] <= 1.05 * least and entry[1] < 0.75 * size]
    unit = bytes_of(min(rivals)[1] if rivals else best)
    head = text if table is None else text[: max(_VOTERS, 3 * len(unit))]
    return np.roll(unit, -best_phase(head, unit, table)[1])


def explains(length: int, period: int, errors: float) -> bool:
    """At most one error in four letters past the first copy, and enough of those letters.

    Unrelated DNA is about one error in two letters from any unit, and closer by chance if short.
    """
    repeated = length - period
    return length >= MIN_COPIES * period and (errors == 0 or errors <= (repeated - 2) / 4)


def _description(sample: Bytes, unit: Bytes, table: CostTable | None) -> float:
    judged = sample[: max(3 * len(unit), min(_VOTERS, _JUDGED_CELLS // len(unit)))]
    # A unit voted from few copies fits them too well, so count only letters past the first.
    errors = best_phase(judged, unit, table)[0]
    rate = errors / max(1, len(judged) - len(unit))
    return len(unit) + _ERROR_LETTERS * rate * (len(sample) - len(unit))


def _candidates(sample: Bytes) -> Iterator[Bytes]:
    longest = min(int(len(sample) / MIN_COPIES), limits.UNIT_LENGTH)
    periods = {*range(1, min(longest, _ALWAYS_TRIED) + 1)}
    for word in (3, 6, 11):
        periods.update(_common_distances(sample, word, min(longest, 4**word)))
    follower = Follower(sample, longest)
    for period in sorted(periods):
        # Start from the copy that best matches the next.
        agreed = np.cumsum(np.append(0, sample[period:] == sample[:-period]))
        width = min(max(period, 12), len(agreed) - 1)
        end = period + int((agreed[width:] - agreed[:-width]).argmax())
        if period > 50 and agreed[end - period + width] - agreed[end - period] < 0.3 * width:
            continue
        unit = bytes_of(follower.consensus(end, period, max(_VOTERS // 2, 20 * period))[0])
        shortest = _exact_period(unit)
        yield unit[:shortest] if len(unit) % shortest == 0 else unit


def _common_distances(sample: Bytes, word: int, longest: int) -> list[int]:
    """The most frequent distances from a word to its next occurrence, if they stand out."""
    count = len(sample) - word + 1
    if count < 2 or longest < 1:
        return []
    words: Ints = np.zeros(count, np.int64)
    for at in range(word):
        words = words << 4 | sample[at : at + count]
    order = words.argsort(kind="stable")
    distances = np.diff(order)[np.diff(words[order]) == 0]
    seen = np.bincount(distances[distances <= longest], minlength=1)
    # A real period is matched by many words, which spares trying long chance ones.
    floor = np.maximum(seen.max() / 4, np.arange(len(seen)) / 200)
    peaks = np.argsort(-seen, kind="stable")[:_PEAKS]
    return [int(peak) for peak in peaks if seen[peak] > floor[peak]]
