"""Benchmarks. Each suite is a function from a scratch folder to its figures."""
