"""Signed logs, rounds and their verification: records in, records out, with no sockets, disk or clock."""
