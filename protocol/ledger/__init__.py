"""Signed records in hash-chained logs, and the blobs that they name."""
