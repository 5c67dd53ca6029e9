"""A community's private roster: who its members are, and how they are kept."""
