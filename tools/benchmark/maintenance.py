import shutil

import genoindex as gi
from benchmark import data
from benchmark.harness import race, require_equal


def run(bench):
    copy, probes = bench.folder / "copy.gix", bench.draw(1000, 20)

    def fresh_copy():
        bench.clear("copy.gix", "new.gix")
        shutil.copytree(bench.index, copy)
        gi.open(copy).add({"extra": "ACGT" * 100})
        gi.open(copy).remove("extra")
        bench.command("sync")()

    build, add, verify, compact = race(
        bench.ours("build", data.genome("chrX"), "-o", "new.gix"),
        bench.ours("add", copy, data.genome("lambda")),
        bench.ours("verify", copy),
        bench.ours("compact", copy),
        runs=3,
        before=fresh_copy,
    )
    counts = (gi.open(path).count_many(probes).tolist() for path in (copy, bench.index))
    require_equal("compaction", *counts)
    bench.within("`add` of lambda / build", add, build, 0.1)
    bench.within("`compact` / build", compact, build, 1.2)
    bench.within("`verify` / build", verify, build, 1)

    records = {f"read{number}": read for number, read in enumerate(bench.draw(10**6, 70))}
    bench.ours("build", bench.fasta("short.fa", records), "-o", "short.gix")()
    pattern = records["read500000"][:32].decode()
    short, chrx = race(
        *(bench.ours("find", i, pattern) for i in ("short.gix", bench.index)), runs=11
    )
    bench.within("open and `find`, a million records / chrX", short, chrx, 3)
    bench.clear("copy.gix", "short.gix")
