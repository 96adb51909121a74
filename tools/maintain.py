#!/usr/bin/env python3
"""Looks after a folder of indexes; made for cron.

Prints a row for each index, verifies it if asked, and compacts it if it has too much waste or too
many segments. Exits with 1 if any index could not be read, verified or compacted.

    maintain.py /data/indexes --verify --max-waste 0.2 --max-segments 8
"""

import argparse
import os
import sys

import genoindex as gi

COLUMNS = ["sequences", "bases", "segments", "bytes", "reclaimable_bytes"]


def indexes(root):
    for folder, subfolders, files in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        if "genoindex.lock" in files or (
            "manifest.json" in files and any(name.endswith(".mdb") for name in files)
        ):
            subfolders.clear()
            yield folder


def tend(path, options):
    """The row's cells after the path."""
    with gi.open(path) as index:
        stats, notes = index.stats(), []
        if options.verify:
            index.verify(threads=options.threads)
            notes.append("verified")
        wasteful = stats["reclaimable_bytes"] > options.max_waste * stats["bytes"]
        if wasteful or stats["segments"] > options.max_segments:
            if options.dry_run:
                notes.append("would compact")
            else:
                reclaimed = index.compact(memory=options.memory, threads=options.threads)
                notes.append(f"compacted, reclaimed {reclaimed}")
    return [*(stats[column] for column in COLUMNS), "; ".join(notes) or "ok"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder")
    parser.add_argument("--verify", action="store_true", help="verify each index first")
    parser.add_argument("--max-waste", type=float, default=0.2, help="share of bytes (default 0.2)")
    parser.add_argument("--max-segments", type=int, default=8, help="default 8")
    parser.add_argument("--dry-run", action="store_true", help="change nothing")
    parser.add_argument("--memory", default="2G")
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    if not os.path.isdir(options.folder):
        parser.error(f"{options.folder} is not a folder")
    sys.stdout.reconfigure(errors="surrogateescape")
    print("index", *COLUMNS, "action", sep="\t")
    failed = False
    for path in indexes(options.folder):
        try:
            cells = tend(path, options)
        except gi.GenoindexError as error:
            cells, failed = [*"." * len(COLUMNS), f"FAILED: {error}"], True
        print(path, *cells, sep="\t", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
