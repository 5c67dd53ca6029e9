from tests.node.roster.conftest import load, read, roster

__all__ = ["load", "read", "roster"]
