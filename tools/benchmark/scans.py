import numpy as np
import stringzilla
from bitarray import bitarray

import genoindex as gi
from benchmark import data
from benchmark.harness import bed_hits, bowtie_hits, race, require_equal, show, table

LENGTHS = [8, 12, 16, 32, 64, 256, 1024]
METHODS = ["auto", "trie", "scan", "simd", "fed", "bfl"]
PATTERNS = 7


def run(bench):
    times = {length: time_methods(bench, length) for length in LENGTHS}
    for length, own in times.items():
        limits = (4, 15) if length >= 16 else ()
        what = f"best scan, {length} bases / StringZilla"
        bench.faster(what, own["scan"], own["StringZilla"], *limits)
    for method in ("fed", "bfl"):
        for length in LENGTHS[3:]:
            what = f"{method.upper()}, {length} bases / `bytes.count`"
            bench.faster(what, times[length][method], times[length]["bytes.count"], 5)
    for length in LENGTHS:
        choices(bench, length)
    sampled(bench)
    unindexed(bench)
    bits(bench)
    if bench.plots:
        plot(times, bench.plots / "scans.svg")


def time_methods(bench, length):
    """Seconds to count one pattern on one strand with one thread."""
    index, wrapped = gi.open(bench.index), stringzilla.Str(bench.chrx)
    patterns, answers = bench.draw(PATTERNS, length), {}
    counters = {
        method: lambda p, method=method: index.count(p, strand="+", method=method, threads=1)
        for method in METHODS
    }
    counters["StringZilla"] = lambda p: wrapped.count(p, allowoverlap=True)
    counters["bytes.count"] = bench.chrx.count
    seconds = race(
        *(
            lambda name=name: answers.update({name: list(map(counters[name], patterns))})
            for name in counters
        ),
        runs=3,
    )
    for method in METHODS:  # bytes.count skips overlaps, so it can only be timed
        require_equal(method, answers[method], answers["StringZilla"])
    return {name: total / PATTERNS for name, total in zip(counters, seconds, strict=True)}


def choices(bench, length):
    """`find`, not `count`: listing the hits is where the trie can lose."""
    index, patterns = gi.open(bench.index), bench.draw(PATTERNS, length)

    def finder(method):
        return lambda: [index.find(p, strand="+", method=method, threads=1) for p in patterns]

    auto, *forced = race(*map(finder, METHODS), runs=11, before=finder("trie"))
    what = f"`auto`, {length} bases / the best forced ({METHODS[1 + np.argmin(forced)]})"
    bench.within(what, auto / PATTERNS, min(forced) / PATTERNS, 1.5, 1.1)


def sampled(bench):
    bench.ours("build", data.genome("chrX"), "-o", "sampled.gix", "--sample", 4)()
    bench.size("`--sample 4`", bench.folder / "sampled.gix", len(bench.chrx), 1.3, 1.13)
    ours, bowtie = race(
        bench.ours("find", "sampled.gix", "-f", bench.reads, to="ours.bed"),
        bench.bowtie(bench.reads, 0),
    )
    hits = sorted(bed_hits(bench.folder / "ours.bed"))
    require_equal("bowtie", hits, sorted(bowtie_hits(bench.folder / "bowtie.out")))
    bench.faster("`--sample 4`, 1 M 100-mers / bowtie", ours, bowtie, 3)


def unindexed(bench):
    pattern, path = bench.draw(1, 20)[0].decode(), data.genome("chrX")
    ours, seqkit = race(
        bench.ours("find", path, pattern, to="ours.bed"),
        bench.command("seqkit", "locate", "-j", 2, "--bed", "-p", pattern, path, to="seqkit.bed"),
        runs=11,
    )
    require_equal("seqkit", *(sorted(table(bench.folder / n)) for n in ("ours.bed", "seqkit.bed")))
    bench.faster("one pattern, no index / `seqkit locate`", ours, seqkit, 2, 4)


def bits(bench):
    text = bitarray()
    text.frombytes(gi.open(bench.index)._snapshot.segments[0].container.array("text").tobytes())
    patterns, answers = [text[at : at + 64] for at in (30_000_001, 90_000_006)], {}
    ours, theirs = race(
        lambda: answers.update(ours=[gi.find_bits(text, p, threads=1).tolist() for p in patterns]),
        lambda: answers.update(theirs=[list(text.search(p)) for p in patterns]),
        runs=3,
    )
    require_equal("bitarray", answers["ours"], answers["theirs"])
    bench.faster("`find_bits`, 64 bits in 140 M / `bitarray.search`", ours / 2, theirs / 2, 10)


def plot(times, path):
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for name in ("bytes.count", "StringZilla", "fed", "bfl", "simd", "trie"):
        ours = name in METHODS
        label = name.upper() if ours and name != "trie" else name
        axes.loglog(
            LENGTHS, [times[n][name] for n in LENGTHS], "o-" if ours else "s--", label=label
        )
    axes.set_xticks(LENGTHS, LENGTHS)
    axes.minorticks_off()
    axes.yaxis.set_major_formatter(lambda seconds, _: show(seconds))
    axes.set(xlabel="pattern length", title="Counting one pattern in 70 Mb of chrX, one thread")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
