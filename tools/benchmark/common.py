from functools import reduce

import numpy as np

import genoindex as gi
from benchmark import data
from benchmark.harness import THREADS, race, require_equal

K = 20
METHODS = ["step", "digits", "uniform"]
CODES = np.full(256, 4, np.uint8)
CODES[list(b"ACGT")] = range(4)


def kmer_codes(text):
    bases, count = CODES[np.frombuffer(text, np.uint8)], len(text) - K + 1
    codes = np.zeros(count, np.uint64)
    for at in range(K):
        codes <<= 2
        codes |= bases[at : at + count] & 3
    ambiguous = np.append(0, np.cumsum(bases == 4))
    return codes[ambiguous[K:] == ambiguous[:-K]]


def with_numpy(paths):
    """Sort and intersect, with no positions."""

    def distinct(path):
        codes = np.sort(np.concatenate([*map(kmer_codes, data.records(path).values())]))
        return codes[np.append(True, codes[1:] != codes[:-1])]

    return reduce(lambda a, b: np.intersect1d(a, b, assume_unique=True), map(distinct, paths))


def run(bench):
    paths, answers = [data.genome(name) for name in data.AUREUS], {}

    def ours(inputs, method="auto"):
        def call():
            answers["ours"] = gi.common(inputs, K, method=method, threads=THREADS)
            return answers["ours"].start

        return call

    numpy, auto = race(lambda: answers.update(numpy=with_numpy(paths)), ours(paths))
    spelled = kmer_codes("N".join(answers["ours"].segments).encode())
    require_equal("NumPy", np.sort(spelled).tolist(), answers["numpy"].tolist())
    what = f"five S. aureus, k = 20 ({len(spelled):,} shared), with positions / NumPy, without"
    bench.faster(what, auto, numpy, 3, 10)
    starts = answers["ours"].start.tobytes()
    for method in METHODS:
        require_equal(method, ours(paths, method)().tobytes(), starts)
    methods = race(*(ours(paths, method) for method in METHODS), runs=9)
    for method, seconds in zip(METHODS[1:], methods[1:], strict=True):
        bench.within(f"`{method}` / `step`", seconds, methods[0])
    few, many = race(ours(paths), ours(paths * 10), runs=3)
    bench.within("fifty members / five", many, few, 12)
