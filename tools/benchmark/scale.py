"""Needs Linux, 20 GB of disk, and a quarter of an hour."""

import os
import re
import resource
import shutil
import subprocess
import time
from pathlib import Path

import genoindex as gi
from benchmark import data
from benchmark.harness import GENOINDEX, THREADS, race, require_equal, show
from benchmark.synthetic import write_genome

HUMAN = 3_100_000_000
PAST_32_BITS = 4_400_000_000
DISK = 20 * 10**9
MEBIBYTE = 2**20


def watched_build(bench, fasta, name, *options):
    """Seconds, and the peak of private resident memory."""
    command = [GENOINDEX, "build", fasta, "-o", name, "--threads", THREADS, *options]
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(list(map(str, command)), cwd=bench.folder)
    while process.poll() is None:
        if size := re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            peak = max(peak, 1024 * int(size[1]))
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError("the build failed")
    return time.perf_counter() - began, peak


def memory_row(bench, what, peak, budget):
    sizes = (f"{size / MEBIBYTE:,.0f} MiB" for size in (peak, budget))
    bench.row(f"{what}: private memory / budget", *sizes, peak / budget, 1, most=True)


def forget(index):
    for path in Path(index).iterdir():
        with open(path, "rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def check_probes(bench, path, probes):
    with gi.open(path) as index:
        hits = index.find_many([probe[0] for probe in probes], strand="+")
        found = set(
            zip(hits.pattern_index.tolist(), hits.sequence, hits.start.tolist(), strict=True)
        )
        wanted = {(number, *probe[1:]) for number, probe in enumerate(probes)}
        require_equal("the probes", wanted & found, wanted)
        first = hits[:100_000]
        require_equal("the letters", list(map(index.fetch, first)), first.pattern.tolist())
    furthest = max(probe[2] for probe in probes)
    bench.row(
        f"planted and sampled 100-mers found, up to base {furthest:,}", f"all {len(probes):,}"
    )


def lookups(bench, label, path, patterns):
    with gi.open(path) as index:
        typed = [pattern.decode() for pattern in patterns]
        index.count_many(typed, strand="+")
        one, batch = race(
            lambda: [index.count(pattern, strand="+") for pattern in typed],
            lambda: index.count_many(typed, strand="+", threads=THREADS),
        )
    bench.row(
        f"{label}: one `count`; beside it, each in a batch",
        *(show(t / len(typed)) for t in (one, batch)),
    )


def small_budget(bench):
    chrx = data.genome("chrX")
    seconds, peak = watched_build(bench, chrx, "tight.gix", "--memory", "128M")
    catalogs = (
        gi.open(path)._snapshot.segments[0].container.catalog
        for path in (bench.index, bench.folder / "tight.gix")
    )
    require_equal("the tables' sizes and checksums", *catalogs)
    memory_row(
        bench, f"chrX with `--memory 128M`, same tables, {show(seconds)}", peak, 128 * MEBIBYTE
    )
    return race(
        bench.ours("build", chrx, "-o", "tight.gix"), before=lambda: bench.clear("tight.gix")
    )[0]


def cold_cache(bench, path, patterns):
    forget(path)
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
    bench.ours("find", path, patterns[0].decode())()
    read = 512 * (resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - before)
    bench.row("cold cache: MB read to open and `find`", "", "", read / 1e6, 2, most=True, unit="")
    forget(path)
    with gi.open(path) as index:
        times = [race(lambda: index.count_many(patterns, threads=THREADS), runs=1)[0] for _ in "cw"]
    rates = (f"{len(patterns) / seconds:,.0f}" for seconds in times)
    bench.row(f"patterns a second in a batch of {len(patterns):,}, cold; beside it, warm", *rates)


def run(bench):
    if (free := shutil.disk_usage(bench.folder).free) < DISK:
        raise RuntimeError(
            f"scale needs {DISK / 1e9:.0f} GB of disk, and {free / 1e9:.0f} GB is free"
        )
    chrx_seconds = small_budget(bench)
    fasta, index = bench.folder / "synthetic.fa", bench.folder / "synthetic.gix"
    probes = write_genome(fasta, HUMAN, 150_000_000)
    seconds, peak = watched_build(bench, fasta, index, "--memory", "2G")
    memory_row(bench, "synthetic 3.1 Gb", peak, 2048 * MEBIBYTE)
    bench.within(
        "its build / chrX's time a base", seconds, chrx_seconds * HUMAN / len(bench.chrx), 3
    )
    bench.size("its index", index, HUMAN, 5.2)
    with open(fasta, "rb") as file:
        patterns = bench.draw(100_000, 32, file.read(70_000_000).replace(b"\n", b"")[100:])
    fasta.unlink()
    check_probes(bench, index, probes)
    cold_cache(bench, index, [probes[0][0][:32], *patterns[1:]])
    gi.build(data.genome("ecoli"), bench.folder / "ecoli.gix")
    lookups(
        bench, "4.9 Mb", bench.folder / "ecoli.gix", bench.draw(10**5, 32, data.letters("ecoli"))
    )
    lookups(bench, "70 Mb", bench.index, bench.draw(10**5, 32))
    lookups(bench, "3.1 Gb", index, patterns)
    bench.clear(index)

    probes = write_genome(fasta, PAST_32_BITS, PAST_32_BITS)
    seconds, peak = watched_build(bench, fasta, index, "--sample", 16)
    fasta.unlink()
    memory_row(
        bench, f"one sequence of 4.4 Gb, `--sample 16`, {show(seconds)}", peak, 2048 * MEBIBYTE
    )
    check_probes(bench, index, probes)
    bench.clear(index)
