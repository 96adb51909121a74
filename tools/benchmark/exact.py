import sys

import numpy as np
from pydivsufsort import divsufsort, sa_search

import genoindex as gi
from benchmark import data
from benchmark.harness import THREADS, bed_hits, bowtie_hits, race, require_equal, table


def run(bench):
    builds(bench)
    reads(bench)
    counts(bench)
    find, numpy = race(
        bench.ours("find", bench.index, bench.draw(1, 32)[0].decode(), threads=None),
        bench.command(sys.executable, "-c", "import numpy"),
        runs=21,
    )
    bench.within("`find` of one pattern / `import numpy`", find, numpy, 2, 1.3)


def builds(bench):
    array = bench.fasta("array.fa", {"array": data.records(data.genome("arrays"))["3"]})
    inputs = data.genome("chrX"), array, bench.fasta("a.fa", {"a": b"A" * 10**7})
    chrx, *repeats = race(
        *(bench.ours("build", path, "-o", "new.gix") for path in inputs),
        before=lambda: bench.clear("new.gix"),
    )
    bench.bowtie_index  # noqa: B018
    bench.faster("build / bowtie-build", chrx, bench.bowtie_build_seconds, 8, 20)
    bench.size("index", bench.index, len(bench.chrx), 4.3, 3.7)
    for name, seconds in zip(("the 10 Mb array", "10 Mb of A"), repeats, strict=True):
        share = chrx * 10**7 / len(bench.chrx)
        bench.within(f"build of {name} / 10 Mb of chrX's", seconds, share, 3, 1.5)


def reads(bench):
    bench.command(
        "mkvtree", "-db", data.genome("chrX"), "-dna", "-pl", "-allout", "-indexname", "vmatch"
    )()
    ours, vmatch, bowtie = race(
        bench.ours("find", bench.index, "-f", bench.reads, to="ours.bed"),
        bench.command("vmatch", "-complete", "-d", "-p", "-q", bench.reads, "vmatch", to="v.out"),
        bench.bowtie(bench.reads, 0),
    )
    hits = sorted(bed_hits(bench.folder / "ours.bed"))
    strands = {b"D": b"+", b"P": b"-"}
    theirs = [
        (b"p" + row[5], int(row[2]), strands[row[3]]) for row in table(bench.folder / "v.out")
    ]
    require_equal("vmatch", hits, sorted(theirs))
    require_equal("bowtie", hits, sorted(bowtie_hits(bench.folder / "bowtie.out")))
    bench.faster(f"1 M 100-mers to BED ({len(hits):,} hits) / vmatch", ours, vmatch, 2.5, 5)
    bench.faster("the same / bowtie", ours, bowtie, 9, 20)
    for file in bench.folder.glob("vmatch.*"):
        file.unlink()


def counts(bench):
    index, text = gi.open(bench.index), np.frombuffer(bench.chrx, np.uint8).copy()
    suffixes, many = divsufsort(text), bench.draw(10**6, 32)
    few, typed = many[:50_000], [pattern.decode() for pattern in many]
    answers = {}
    one, batch, theirs = race(
        lambda: answers.update(one=[index.count(p, strand="+") for p in typed[: len(few)]]),
        lambda: answers.update(batch=index.count_many(typed, strand="+", threads=THREADS)),
        lambda: answers.update(theirs=[sa_search(bench.chrx, suffixes, p)[0] for p in few]),
    )
    require_equal("count", answers["one"], answers["theirs"])
    require_equal("count_many", answers["batch"][: len(few)].tolist(), answers["theirs"])
    bench.faster("one `count`, 32-mer / `sa_search`", one / len(few), theirs / len(few), 4, 10)
    bench.faster("`count_many`, each / `sa_search`", batch / len(many), theirs / len(few), 25, 80)
