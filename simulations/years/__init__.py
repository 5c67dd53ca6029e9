"""A federation through many terms, with people and communities coming and going."""
