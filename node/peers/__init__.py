"""A running node's dealings with its peers, over whatever links its machine has."""
