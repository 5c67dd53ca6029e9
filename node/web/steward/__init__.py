"""The steward's pages. Everything here is behind the key."""
