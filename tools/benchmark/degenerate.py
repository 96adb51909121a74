"""seqkit takes about ten minutes here."""

import random

from benchmark import data
from benchmark.harness import THREADS, bed_hits, race, require_equal

WIDER = {65: b"RWMDHN", 67: b"YSMBHN", 71: b"RSKBDN", 84: b"YWKBDN"}


def run(bench):
    rng, primers = random.Random(0), [bytearray(primer) for primer in bench.draw(100, 20)]
    for primer in primers:
        for at in rng.sample(range(20), 3):
            primer[at] = rng.choice(WIDER[primer[at]])
    path = bench.pattern_file("primers.fa", map(bytes, primers))
    ours, seqkit = race(
        bench.ours("find", bench.index, "-f", path, to="ours.bed"),
        bench.command(
            "seqkit", "locate", "-j", THREADS, "-d", "--bed", "-f", path, data.genome("chrX"),
            to="seqkit.bed",
        ),
    )  # fmt: skip
    hits, theirs = (sorted(bed_hits(bench.folder / name)) for name in ("ours.bed", "seqkit.bed"))
    require_equal("seqkit", [h for h in hits if b"N" not in bench.chrx[h[1] : h[1] + 20]], theirs)
    bench.faster(
        "100 primers with 3 degenerate letters / `seqkit locate -d`", ours, seqkit, 50, 300
    )
