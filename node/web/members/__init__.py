"""The members' pages. They are open to anyone, so they read no cookie and name nobody but a link's owner."""
