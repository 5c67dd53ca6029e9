"""A term's record, and what its reader should be told."""
