"""The real `protocol` code under virtual time, over a network that a seed controls."""
