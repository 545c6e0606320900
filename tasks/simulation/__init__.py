"""Logs whose true model is known, for the demo and the benchmarks."""
