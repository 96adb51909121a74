"""Real genomes, taken from Debian packages and cached outside the repository."""

import gzip
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "genoindex-benchmark"
AUREUS = ["COL", "JKD6008", "N315", "RF122", "USA300_FPR3757"]
SOURCES = {
    "chrX": ("smalt-examples", "hs37chrXtrunc.fa.gz"),
    "ecoli": ("bowtie-examples", "NC_008253.fna.gz"),
    "lambda": ("bowtie2-examples", "lambda_virus.fa.gz"),
    "arrays": ("trf-examples", "test_seqs.fasta.gz"),
    **{name: ("ragout-examples", f"S.Aureus/references/{name}.fasta.gz") for name in AUREUS},
}
PEERS = ["bowtie", "vmatch", "seqkit", "samtools", "trf"]


def genome(name):
    """The path of a plain FASTA file."""
    path = CACHE / f"{name}.fa"
    if not path.exists():
        _download(SOURCES[name][0])
    return path


def _download(package):
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        subprocess.run(
            ["apt-get", "download", package], cwd=folder, check=True, capture_output=True
        )
        subprocess.run(["dpkg-deb", "-x", next(Path(folder).glob("*.deb")), folder], check=True)
        for name, (source, pattern) in SOURCES.items():
            if source == package:
                plain = Path(folder, f"{name}.fa")
                with gzip.open(next(Path(folder).rglob(pattern))) as packed:
                    plain.write_bytes(packed.read())
                plain.replace(CACHE / plain.name)


def install_peers():
    missing = [name for name in PEERS if not shutil.which(name)]
    if missing and os.geteuid():
        raise SystemExit(f"install the peers first: sudo apt-get install {' '.join(missing)}")
    if missing:
        subprocess.run(["apt-get", "update"], check=True)
        subprocess.run(["apt-get", "install", "-y", *missing], check=True)


def records(path):
    """Name to letters, read with nothing of genoindex."""
    entries = (entry.partition(b"\n") for entry in Path(path).read_bytes().split(b">")[1:])
    return {head.split()[0].decode(): body.replace(b"\n", b"") for head, _, body in entries}


def letters(name):
    return b"".join(records(genome(name)).values())


def write_fasta(path, sequences, width=70):
    with open(path, "wb") as file:
        for name, text in sequences.items():
            lines = (text[at : at + width] for at in range(0, len(text), width))
            file.write(b">%s\n%s\n" % (name.encode(), b"\n".join(lines)))
    return path
