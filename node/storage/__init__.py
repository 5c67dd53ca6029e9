"""A node's folder on disk, and the SQLite file that holds its ledger."""
