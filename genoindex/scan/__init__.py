"""Exact scans of packed text: FED, BFL and SIMD."""
