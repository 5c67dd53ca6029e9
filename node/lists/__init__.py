"""Reading the lists that stewards keep: a file becomes a table, its columns get roles, and its rows become people."""
