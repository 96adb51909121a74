import random

import numpy as np

from benchmark import data
from benchmark.harness import race, table

SIZE = 10**7
STRETCHES = {"chrX 0-10 Mb": 0, "chrX 40-50 Mb": 4 * SIZE}  # only the first was used for tuning


def score(text, unit):
    """The best wraparound alignment of the whole text, computed with nothing of genoindex."""
    unit = np.frombuffer(unit, np.uint8)
    gains = {letter: np.where(np.roll(unit, 1) == letter, 2, -7) for letter in set(text)}
    gaps, earlier = 7 * np.arange(len(unit)), np.arange(len(unit)) - 1
    row = -gaps
    for letter in text:
        row = np.maximum(row - 7, row[earlier] + gains[letter])
        row = np.maximum.accumulate(row + gaps) - gaps
        row = np.maximum(row, row[-1] - 7 - gaps)
    return row.max()


def calls(bench):
    return [(int(row[1]), int(row[2]), row[3]) for row in table(bench.folder / "ours.bed")]


def run(bench):
    times = [against_trf(bench, name, start) for name, start in STRETCHES.items()]
    noise = bench.fasta("noise.fa", {"noise": bytes(random.Random(0).choices(b"ACGT", k=SIZE))})
    bench.ours("repeats", noise, to="ours.bed")()
    called = sum(end - start for start, end, _ in calls(bench))
    what = "bases called in 10 Mb of random sequence"
    bench.row(what, f"{called:,}", "", 100 * called / SIZE, 0.02, most=True, unit="%")
    array = bench.fasta("array.fa", {"array": data.records(data.genome("arrays"))["3"]})
    [seconds] = race(bench.ours("repeats", array))
    bench.within("the 10 Mb array / chrX 0-10 Mb", seconds, times[0], 5, 1)


def against_trf(bench, name, start):
    text = bench.chrx[start : start + SIZE]
    path = bench.fasta("stretch.fa", {"X": text})
    ours, trf = race(
        bench.ours("repeats", path, to="ours.bed"),
        bench.command(
            "trf", path, 2, 7, 7, 80, 10, 50, 500, "-h", "-ngs", to="trf.out", check=False
        ),
    )
    bench.faster(f"{name} / TRF", ours, trf, 10, 100)
    found, covered = calls(bench), np.zeros(SIZE, bool)
    for first, last, _ in found:
        covered[first:last] = True
    theirs = [(int(row[0]) - 1, int(row[1])) for row in table(bench.folder / "trf.out", b"@")]
    hit = sum(covered[first:last].mean() >= 0.5 for first, last in theirs)
    counts = f"{hit:,}", f"{len(theirs):,}"
    bench.row(
        "TRF's arrays at least half covered", *counts, 100 * hit / len(theirs), 92, 99, unit="%"
    )
    sound = sum(score(text[first:last], unit) >= 50 for first, last, unit in found)
    counts = f"{sound:,}", f"{len(found):,}"
    bench.row(
        "our calls that score 50 independently", *counts, 100 * sound / len(found), 100, unit="%"
    )
    return ours
