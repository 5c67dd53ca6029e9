"""Who is federated with whom."""
