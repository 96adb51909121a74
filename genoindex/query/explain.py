"""Says on standard error which way each pattern went, and why."""

from __future__ import annotations

import sys
from collections import Counter

import numpy as np

from genoindex.errors import quote
from genoindex.query import planner
from genoindex.query.options import Query
from genoindex.query.plan import Plan
from genoindex.scan.scanner import dna_scanner

_PATTERNS_LISTED = 20


def say(line: str) -> None:
    print(f"genoindex: plan: {line}", file=sys.stderr)


class Explainer:
    def __init__(self, query: Query, sample: int | None) -> None:
        self._query, self._sample = query, sample
        self._totals: Counter[str] = Counter()

    def add(self, plan: Plan) -> None:
        batch = plan.routes.batch
        for number in range(min(len(batch), _PATTERNS_LISTED - plan.routes.offset)):
            say(f"{quote(batch.names[number])}: {self._way(plan, number)}")
        by_trie = int(plan.by_trie.sum())
        self._totals.update(trie=by_trie, scan=len(batch) - by_trie)

    def finish(self) -> None:
        if self._totals.total() > _PATTERNS_LISTED:
            say(", ".join(f"{count:,} patterns by {way}" for way, count in (+self._totals).items()))

    def _way(self, plan: Plan, number: int) -> str:
        query, routes, places = self._query, plan.routes, plan.candidates[number]
        if plan.by_range[number]:
            return "trie, because the size of its range is the count"
        if plan.by_trie[number]:
            why = "it was asked for" if query.method == "trie" else "that is the cheaper way"
            return f"trie, with {places:,} places to check, because {why}"
        kind = "bit-parallel"
        if routes.exact[number]:
            codes = routes.batch.codes.array(number)
            asked = planner.best_scan(query.method, len(codes))
            kind = type(dna_scanner(asked, codes)).__name__.lower()
            kind += "" if kind == asked else f"; too short for {asked}"
        return f"scan ({kind}), because {self._why_scan(plan, number)}"

    def _why_scan(self, plan: Plan, number: int) -> str:
        query, routes = self._query, plan.routes
        if query.method not in ("auto", "trie"):
            return "it was asked for"
        if self._sample is None:
            return "there is no index"
        if np.isinf(routes.paths[number]):
            if routes.exact[number]:
                return f"the pattern is too short for an index sampled every {self._sample} bases"
            return "no pieces of it suit this index, or it may lie wholly in a gap"
        bases = sum(span.end - span.start for span in routes.spans)
        reading = f"reading {'the region of ' if query.region else ''}{bases:,} bases"
        if routes.walked[number]:
            return f"{reading} is cheaper than checking {plan.candidates[number]:,} places"
        return f"{reading} is cheaper than walking the trie"
