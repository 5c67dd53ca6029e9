"""Who is one person: among the rows of a file, and between a row and a member."""
