"""Federations and plans described in JSON files, for drawing with no nodes."""
