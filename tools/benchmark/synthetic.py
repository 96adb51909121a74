"""Genomes larger than the real ones at hand: mutated copies of those, with gaps and satellites."""

import numpy as np

from benchmark import data

BASES = np.frombuffer(b"ACGT", np.uint8)
MUTATION_RATE = 0.05
MEGABASE = 10**6


def mutated(text, seed, rate=MUTATION_RATE):
    """That share of the places gets a random base. N stays N."""
    rng, letters = np.random.default_rng(seed), np.frombuffer(text, np.uint8).copy()
    places = rng.integers(len(letters), size=int(rate * len(letters)))
    places = places[letters[places] != ord("N")]
    letters[places] = rng.choice(BASES, len(places))
    return letters.tobytes()


def write_genome(path, total, longest):
    """Returns planted and sampled patterns, each with its sequence and start."""
    real = b"".join(data.letters(name) for name in ("chrX", "ecoli", *data.AUREUS))
    rng, probes, written, length, name = np.random.default_rng(0), [], 0, 0, ""
    with open(path, "wb") as file:
        while written < total:
            if not name or length >= longest:
                name, length = f"chr{written // longest + 1}_{written}", 0
                file.write(f">{name}\n".encode())
            planted, monomer = (rng.choice(BASES, size).tobytes() for size in (2000, 171))
            satellite = mutated(monomer * (2 * MEGABASE // 171), written, 0.01)
            block = planted + mutated(real, written) + satellite + b"GGAAT" * (MEGABASE // 5)
            block = block[: total - written]
            starts = [0, 1000, *rng.integers(min(len(real), len(block)) - 100, size=200).tolist()]
            windows = ((block[at : at + 100], name, length + at) for at in starts)
            probes += [probe for probe in windows if b"N" not in probe[0]]
            file.writelines(
                block[at : at + MEGABASE] + b"\n" for at in range(0, len(block), MEGABASE)
            )
            written, length = written + len(block), length + len(block)
    return probes
