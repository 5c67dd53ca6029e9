"""The geometry of the pages' pictures. The templates draw them."""
