"""Signed logs, rounds and their verification: records in, records out, with no sockets, disk or clock.

The public interface is `protocol.verify`: `verify_record` and `Verdict`. Every other module is internal.
"""
