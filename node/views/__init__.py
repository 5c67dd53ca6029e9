"""What a node knows, as plain data for the command line and the web pages."""
