import sassy

from benchmark.harness import THREADS, bed_hits, bowtie_hits, race, require_equal, table


def run(bench):
    guides = bench.draw(10_000, 23)
    for mismatches in (2, 3):
        against_bowtie(bench, bench.pattern_file("guides.fa", guides), mismatches)
    against_sassy(bench, guides[:1000])


def against_bowtie(bench, guides, mismatches):
    ours, bowtie = race(
        bench.ours("find", bench.index, "-f", guides, "--mismatches", mismatches, to="ours.bed"),
        bench.bowtie(guides, mismatches),
    )
    hits = bed_hits(bench.folder / "ours.bed")
    clean = [hit for hit in hits if b"N" not in bench.chrx[hit[1] : hit[1] + 23]]
    require_equal("bowtie", sorted(clean), sorted(bowtie_hits(bench.folder / "bowtie.out")))
    what = f"10,000 23-mers, {mismatches} mismatches ({len(hits):,} hits) / bowtie"
    bench.faster(what, ours, bowtie, 3, 10)


def against_sassy(bench, guides):
    """sassy reads the reverse strand backward, so its valleys end elsewhere.

    It is therefore given the reverse complements as patterns, which is the same work. Its DNA mode
    knows no N, so hits near one are left out of the comparison. Of perfect hits that end side by
    side, as in poly-A, it gives only the last, so the others are added from the text.
    """
    mirrored = [guide.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1] for guide in guides]
    searcher, found = sassy.Searcher("dna", rc=False), []

    def search():
        found[:] = searcher.search_many(guides + mirrored, [bench.chrx], 2, THREADS, "single")

    path = bench.pattern_file("guides.fa", guides)
    ours, theirs = race(
        bench.ours("find", bench.index, "-f", path, "--edits", 2, to="ours.bed"), search
    )
    hits = [
        (int(row[3][1:]) + len(guides) * (row[5] == b"-"), int(row[2]), int(row[4]))
        for row in table(bench.folder / "ours.bed")
    ]
    matches = [(match.pattern_idx, match.text_end, match.cost) for match in found]
    patterns = guides + mirrored
    for number, end, cost in list(matches):
        while not cost and bench.chrx.endswith(patterns[number], 0, end := end - 1):
            matches.append((number, end, 0))
    require_equal(
        "sassy",
        *(
            sorted(hit for hit in side if b"N" not in bench.chrx[hit[1] - 60 : hit[1] + 30])
            for side in (hits, matches)
        ),
    )
    bench.faster(f"1,000 23-mers, 2 edits ({len(hits):,} hits) / sassy", ours, theirs, 20, 100)
