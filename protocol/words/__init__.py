"""What happened, as data, and the English for it."""
