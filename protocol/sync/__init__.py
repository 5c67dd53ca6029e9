"""How records, blobs and addresses get from node to node."""
