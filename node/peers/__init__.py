"""A running node's dealings with its peers, on top of `transport`."""
