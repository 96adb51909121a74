#!/usr/bin/env python3
"""Damages indexes and kills writers, many times over, and reports what came of it.

    campaign.py --flips 1000 --kills 200

After a flip, no query may crash or hang, and `verify` must fail. After a kill, the index must be
whole, in its old state or its new one, and the next writer must succeed unaided.
"""

import argparse
import multiprocessing
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import genoindex as gi

PATTERNS = ["A", "GAATTC", "ACGTACGTAC", "A" * 40, "GCCNNNNNGGC"]
HANG_SECONDS = 60


def random_dna(rng, size):
    return "".join(rng.choices("ACGT", k=size))


def sample_genome(rng, size):
    return {
        "one": random_dna(rng, size) + "N" * 50 + "cag" * 200 + "A" * 100,
        "two with a description": random_dna(rng, size // 3).lower() + "RY" + random_dna(rng, 99),
    }


def use_damaged(path, patterns, answers):
    """In a child process, which may crash."""
    calls = [
        lambda index: [index.count(pattern) for pattern in patterns],
        lambda index: list(index.find_many(patterns[1:], method="trie", flank=3)),
        lambda index: index.find_many(patterns[2:], mismatches=2, method="trie"),
        lambda index: index.find_many(patterns[2:], edits=1, method="trie"),
        lambda index: index.count_many(patterns, method="scan"),
        lambda index: [index.fetch(name) for name in index.sequences],
        lambda index: index.repeats(),
        lambda index: index.stats(),
    ]
    for call in calls:
        with suppress(gi.GenoindexError):
            call(gi.open(path))
    try:
        gi.open(path).verify()
    except gi.GenoindexError as error:
        answers.send(str(error))
    else:
        answers.send("")


def flip_campaign(folder, count, seed=0):
    """Counts the outcomes, by the part that `verify` named. Failures are in capitals."""
    rng, path = random.Random(seed), Path(folder, "flips.gix")
    genome = sample_genome(rng, 60_000)
    gi.build(genome, path)
    patterns = PATTERNS + [genome["one"][at : at + 23] for at in range(0, 60_000, 200)]
    segment = next(path.glob("*.mdb"))
    sound = segment.read_bytes()
    # Positions would take nearly all flips, so half go to a random table's content instead.
    catalog = gi.open(path)._snapshot.segments[0].container.catalog
    extents = [(table["parts"][0][0], table["size"]) for table in catalog["tables"].values()]
    outcomes, context = Counter(), multiprocessing.get_context("fork")
    for number in range(count):
        start, size = rng.choice(extents) if number % 2 else (0, len(sound))
        content = bytearray(sound)
        for at in {start + rng.randrange(size) for _ in range(rng.choice([1, 1, 8, 64]))}:
            content[at] ^= rng.randrange(1, 256)
        segment.write_bytes(content)
        receiver, sender = context.Pipe(False)
        child = context.Process(target=use_damaged, args=(path, patterns, sender))
        child.start()
        child.join(HANG_SECONDS)
        if child.is_alive():
            child.kill()
            outcomes["HANG"] += 1
        elif child.exitcode:
            outcomes["CRASH"] += 1
        elif segment.name not in (message := receiver.recv()):
            outcomes["UNNOTICED"] += 1
        else:
            outcomes[message.split("checksum of ")[1].split(",")[0].split(" is ")[0]] += 1
    return outcomes


def state_of(path):
    if not path.exists():
        return None
    with gi.open(path) as index:
        index.verify()
        return dict(index.sequences), index.count_many(PATTERNS).tolist(), index.stats()["segments"]


class Scenes:
    """Each writing command, with an index for it to start from."""

    def __init__(self, folder, size, seed=0):
        rng, self.folder = random.Random(seed), Path(folder)
        self.path, self._start = self.folder / "index.gix", self.folder / "start.gix"
        fasta = self.folder / "new.fa"
        fasta.write_text(f">new\n{random_dna(rng, size)}\n")
        with gi.build(sample_genome(rng, size), self._start) as index:
            index.add({"three": random_dna(rng, 500), "four": "ACGT"})
            index.remove("four")
        self.commands = {
            "build": ["build", fasta, "-o", self.path],
            "rebuild": ["build", fasta, "-o", self.path, "--force"],
            "add": ["add", self.path, fasta],
            "remove": ["remove", self.path, "two"],
            "compact": ["compact", self.path],
        }

    def reset(self, name):
        shutil.rmtree(self.path, ignore_errors=True)
        if name != "build":
            shutil.copytree(self._start, self.path)

    def start(self, name, **options):
        command = [sys.executable, "-m", "genoindex", *self.commands[name]]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL, **options)

    def rehearse(self, name):
        """The old state, the new state, and the seconds between them."""
        self.reset(name)
        old, began = state_of(self.path), time.monotonic()
        if self.start(name).wait():
            raise RuntimeError(f"{name} failed undisturbed")
        seconds = time.monotonic() - began
        return old, state_of(self.path), seconds

    def next_writer_cleans_up(self):
        if self.path.exists():
            gi.open(self.path).add({"later": "ACGT"})
        else:
            gi.build({"later": "ACGT"}, self.path)
        hidden = list(self.folder.glob(".*"))
        files = len(list(self.path.iterdir()))
        return not hidden and files == gi.open(self.path).stats()["segments"] + 2


def kill_campaign(folder, count, seed=0):
    rng, scenes, outcomes = random.Random(seed), Scenes(folder, 3_000_000), Counter()
    rehearsed = {name: scenes.rehearse(name) for name in scenes.commands}
    while outcomes.total() < count:
        name = list(rehearsed)[outcomes.total() % len(rehearsed)]
        old, new, seconds = rehearsed[name]
        scenes.reset(name)
        writer = scenes.start(name)
        time.sleep(seconds * rng.uniform(0.4, 1.05))  # the first part is Python starting
        writer.kill()
        if writer.wait() == 0:
            continue  # it had already ended, so this was no kill
        try:
            state = state_of(scenes.path)
            outcome = "old state" if state == old else "new state" if state == new else "MIXED"
            outcomes[outcome if scenes.next_writer_cleans_up() else "LEFTOVERS"] += 1
        except gi.GenoindexError:
            outcomes["BROKEN"] += 1
    return outcomes


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--flips", type=int, default=1000)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    failed = False
    for label, run in (("flips", flip_campaign), ("kills", kill_campaign)):
        with tempfile.TemporaryDirectory() as folder:
            outcomes = run(folder, getattr(options, label), options.seed)
        print(f"{outcomes.total()} {label}:")
        for outcome, times in outcomes.most_common():
            print(f"{times:7}  {outcome}", flush=True)
        failed |= any(outcome.isupper() for outcome in outcomes)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
