import gzip
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from hypothesis import strategies as st

import genoindex as gi
from genoindex.storage import changes
from genoindex.storage.builder import Settings
from genoindex.trie.geometry import Geometry

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
LAMBDA = DATA / "lambda.fa.gz"
LAMBDA_NAME = "gi|9626243|ref|NC_001416.1|"
LAMBDA_TEXT = "".join(gzip.decompress(LAMBDA.read_bytes()).decode().splitlines()[1:])
IUPAC = "ACGTRYSWKMBDHVN"
COMMAND = [sys.executable, "-m", "genoindex"]


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **options)


def random_dna(size, seed=0, letters="ACGT"):
    return "".join(random.Random(seed).choices(letters, k=size))


def mutate(text, rate, rng, gaps=True):
    out = []
    for letter in text:
        if rng.random() >= rate:
            out.append(letter)
        elif not gaps or rng.random() < 0.6:
            out.append(rng.choice([base for base in "ACGT" if base != letter]))
        elif rng.random() < 0.5:
            out += [letter, rng.choice("ACGT")]
    return "".join(out)


def fasta(records, width=60):
    return "".join(
        f">{name}\n" + "".join(f"{text[at : at + width]}\n" for at in range(0, len(text), width))
        for name, text in records.items()
    )


def rows(text):
    return [line.split("\t") for line in text.splitlines()]


def index_of(*segments, settings=None, removed=()):
    """An index with a segment for each mapping. It stays readable after its folder is gone."""
    settings = settings or Settings()
    with tempfile.TemporaryDirectory() as folder:
        changes.build(folder, changes.Inputs([segments[0]]), settings, False)
        for records in segments[1:]:
            changes.add(folder, changes.Inputs([records]), settings)
        changes.remove(folder, removed)
        index = gi.open(folder)
        index.verify()
        return index


def dna(least=0, most=40, letters="ACGT"):
    return st.text(letters, min_size=least, max_size=most)


def texts(most_parts=6):
    """Plain stretches mixed with what troubles an index."""
    part = st.one_of(
        dna(),
        st.builds(random_dna, st.integers(0, 150), st.integers(0, 5)),
        st.builds(str.__mul__, dna(1, 5), st.integers(1, 30)),
        st.builds("A".__mul__, st.integers(1, 90)),
        st.builds("N".__mul__, st.integers(1, 12)),
        dna(1, 3, IUPAC),
        dna(1, 9, "acgtn"),
    )
    return st.lists(part, max_size=most_parts).map("".join)


def genomes(most=5):
    return st.lists(texts(), min_size=1, max_size=most).map(
        lambda sequences: {f"s{number}": text for number, text in enumerate(sequences)}
    )


@st.composite
def build_settings(draw, samples=(1, 1, 1, 2, 3, 4, 7)):
    height = draw(st.integers(1, 8))
    least = 2**height - 1
    tiny = Geometry(height, draw(st.integers(least, min(256, least + 9))), draw(st.integers(1, 5)))
    return Settings(
        sample=draw(st.sampled_from(samples)),
        threads=draw(st.integers(1, 2)),
        geometry=draw(st.sampled_from([tiny, tiny, Geometry()])),
        part_shift=draw(st.sampled_from([7, 9, 23])),
        sort_capacity=draw(st.sampled_from([None, None, 40, 200])),
    )


@st.composite
def patterns_near(draw, genome, letters="ACGT", changes=0, lengths=None):
    """Cut from the genome, also across the ends of records, and then changed a little."""
    whole = "".join(genome.values()).upper() + "ACGT"
    length = draw(
        lengths or st.one_of(st.integers(1, 12), st.integers(28, 36), st.integers(1, 100))
    )
    start = draw(st.integers(0, len(whole) - 1))
    pattern = [letter if letter in letters else "A" for letter in whole[start : start + length]]
    for _ in range(draw(st.integers(0, changes))):
        at = draw(st.integers(0, len(pattern) - 1))
        pattern[at : at + draw(st.integers(0, 1))] = draw(dna(len(pattern) == 1, 2, letters))
    return "".join(pattern)
