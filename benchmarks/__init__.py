"""Measurements against peers. docs/benchmarks.md has the method and the results."""
