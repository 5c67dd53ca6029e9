"""Where the headings are, and which column holds what."""
