"""Runs genoindex beside its peers on real genomes. Start it with `python tools/benchmark`."""
