"""Keys from passphrases."""
