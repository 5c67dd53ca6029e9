"""`assembly demo`."""
