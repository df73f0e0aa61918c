"""Benchmarks: exact instruction counts for the Cortex-M4, and times on the host."""
