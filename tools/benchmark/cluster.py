from distributed import LocalCluster

import genoindex as gi
from benchmark import data
from benchmark.harness import race, require_equal
from benchmark.synthetic import mutated

GENOMES = 80


def workers(count):
    return LocalCluster(
        n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, silence_logs=50,
    )  # fmt: skip


def run(bench):
    real = [data.letters(name) for name in (*data.AUREUS, "ecoli")]
    genomes = [mutated(real[number % len(real)], number) for number in range(GENOMES)]
    paths = [bench.fasta(f"g{n}.fa", {f"g{n}": text}, 10**4) for n, text in enumerate(genomes)]
    with workers(1) as one, workers(2) as two:
        seconds = race(
            *(
                bench.ours(
                    "build", *paths, "-o", name, "--force", "--scheduler", address, threads=0
                )
                for name, address in (
                    ("two.gix", two.scheduler_address),
                    ("one.gix", one.scheduler_address),
                )
            )
        )
    probes = bench.draw(1000, 30, real[0])
    hits = (list(gi.open(bench.folder / name).find_many(probes)) for name in ("one.gix", "two.gix"))
    require_equal("two workers", *hits)
    bases = sum(map(len, genomes))
    what = f"build of {GENOMES} mutated bacteria ({bases / 1e6:.0f} Mb), two workers / one"
    bench.faster(what, *seconds, 1.5)
    bench.size("that index", bench.folder / "two.gix", bases)
    bench.clear("one.gix", "two.gix")
