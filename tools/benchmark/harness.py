"""Timing, checking and printing."""

import random
import shutil
import subprocess
import sys
import time
from functools import cached_property
from pathlib import Path
from statistics import median

from benchmark import data

THREADS = 2
GENOINDEX = Path(sys.executable).with_name("genoindex")
ENOUGH_SECONDS = 15  # a contender that has run this long in all is not run again


def show(seconds):
    scale, unit = (1, "s") if seconds >= 0.1 else (1e3, "ms") if seconds >= 1e-4 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def race(*contenders, runs=5, before=lambda: None):
    """The median seconds of each. They take turns, so that a slow spell hits them all."""
    times = [[] for _ in contenders]
    for _ in range(runs):
        for contender, own in zip(contenders, times, strict=True):
            if sum(own) < ENOUGH_SECONDS:
                before()
                began = time.perf_counter()
                contender()
                own.append(time.perf_counter() - began)
    return [median(own) for own in times]


def require_equal(what, ours, theirs):
    if ours != theirs or not ours:
        raise RuntimeError(f"the answers differ, or are empty: {what}")


def table(path, skip=b"#"):
    with open(path, "rb") as file:
        yield from (line.split() for line in file if not line.startswith(skip))


def bed_hits(path):
    """Pattern, start and strand, for a genome of one sequence."""
    return [(row[3], int(row[1]), row[5]) for row in table(path)]


def bowtie_hits(path):
    return [(row[0], int(row[2]), row[1]) for row in table(path)]


class Bench:
    def __init__(self, folder, plots):
        self.folder, self.plots = folder, plots
        self.bowtie_build_seconds = None

    def command(self, *arguments, to=None, check=True):
        """A function that runs a program in the work folder."""

        def run():
            with open(self.folder / (to or "discarded"), "wb") as output:
                result = subprocess.run(
                    list(map(str, arguments)),
                    cwd=self.folder,
                    stdout=output,
                    stderr=subprocess.PIPE,
                )
            if check and result.returncode:
                raise RuntimeError(f"{arguments[0]} failed: {result.stderr.decode()}")

        return run

    def ours(self, *arguments, to=None, threads=THREADS):
        return self.command(GENOINDEX, *arguments, *["--threads", threads] * bool(threads), to=to)

    def clear(self, *names):
        for name in names:
            shutil.rmtree(self.folder / name, ignore_errors=True)

    def fasta(self, name, sequences, width=70):
        return data.write_fasta(self.folder / name, sequences, width)

    @cached_property
    def chrx(self):
        return data.letters("chrX")

    @cached_property
    def index(self):
        self.ours("build", data.genome("chrX"), "-o", "chrX.gix")()
        return self.folder / "chrX.gix"

    @cached_property
    def bowtie_index(self):
        build = self.command("bowtie-build", "--threads", THREADS, data.genome("chrX"), "bowtie")
        [self.bowtie_build_seconds] = race(build)
        return "bowtie"

    def bowtie(self, patterns, mismatches):
        return self.command(
            "bowtie", "-p", THREADS, "-f", "-a", "-v", mismatches, "--suppress", "3,5,6,7,8",
            "-x", self.bowtie_index, patterns, to="bowtie.out",
        )  # fmt: skip

    def draw(self, count, length, text=None):
        """Windows without N, from seeded random places."""
        text, rng, windows = text or self.chrx, random.Random(length), []
        while len(windows) < count:
            start = rng.randrange(len(text) - length)
            if b"N" not in (window := text[start : start + length]):
                windows.append(window)
        return windows

    def pattern_file(self, name, patterns):
        return self.fasta(name, {f"p{n}": pattern for n, pattern in enumerate(patterns)}, 10_000)

    @cached_property
    def reads(self):
        return self.pattern_file("reads.fa", self.draw(10**6, 100))

    def heading(self, section):
        print(f"\n### {section.capitalize()}\n")
        print("| | genoindex | beside | ratio | required | aim | reached |")
        print("| --- |" + " ---: |" * 5 + " --- |", flush=True)

    def row(
        self, what, ours, beside="", value=None, required=None, aim=None, *, most=False, unit="x"
    ):
        """`value` is judged against limits that are the least allowed, or with `most` the most."""

        def text(number):
            if number is None:
                return ""
            return f"{float(f'{number:.3g}'):,g}{unit}".replace("x", "\u00d7")

        def meets(limit):
            return limit is not None and (value <= limit if most else value >= limit)

        verdict = "aim" if meets(aim) else "required" if meets(required) else "**no**"
        limits = (("\u2264 " if most and limit else "") + text(limit) for limit in (required, aim))
        cells = (what, ours, beside, text(value), *limits, verdict if required else "")
        print("| " + " | ".join(cells) + " |", flush=True)

    def faster(self, what, ours, theirs, required=None, aim=None):
        self.row(what, show(ours), show(theirs), theirs / ours, required, aim)

    def within(self, what, ours, other, required=None, aim=None):
        self.row(what, show(ours), show(other), ours / other, required, aim, most=True)

    def size(self, what, index, bases, required=None, aim=None):
        size = sum(file.stat().st_size for file in Path(index).iterdir())
        label = f"{what}, bytes a base"
        self.row(
            label, f"{size / 1e6:,.0f} MB", "", size / bases, required, aim, most=True, unit=""
        )
