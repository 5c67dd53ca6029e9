"""A community's private roster: reading stewards' files, and keeping the members."""
