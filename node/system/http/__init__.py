"""Serving the pages over HTTP and TLS."""
