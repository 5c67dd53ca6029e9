"""What a node shows, worded for a terminal. The node words it, since it has the typed values, and a command prints."""
