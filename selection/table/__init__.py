"""Lottery tables (Section 5 of the paper). Only `search` and what it imports need a solver."""
