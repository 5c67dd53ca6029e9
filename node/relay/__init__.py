"""A parent that serves the links of a community's members: its end in `desk`, the community's in `caller`."""
