"""`assembly simulate`: a federation file played scene by scene, by real nodes or by virtual ones."""
