"""The pages that a node serves: the steward's on one listener, and the members' on another."""
