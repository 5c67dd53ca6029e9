"""An encrypted copy of a whole node, and restoring from one."""
