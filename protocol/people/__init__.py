"""Who is on the rosters, and which entries are one person."""
