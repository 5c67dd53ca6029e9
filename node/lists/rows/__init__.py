"""Which rows are people, what their details are, and whether they are in the draw."""
