"""A file of any supported kind becomes rows of text."""
