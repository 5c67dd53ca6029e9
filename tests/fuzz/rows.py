"""A folder's small tables as pieces, a row each, so that an edit is a rotten value in a sound database."""

import json
import sqlite3
from contextlib import closing, suppress

import msgpack

from node.stored_node import StoredNode
from protocol.ledger.wire import pack
from protocol.sync.messages import AssemblyReport, Box, Boxes, Report
from tests.fuzz.edits import Piece
from tests.fuzz.nodes import Files, files_in, laid_out
from tests.node.stored_settings import SETTINGS

_LARGE = "records", "blobs", "horizon", "pinned"
Table = tuple[str, str]


def filled(files: Files) -> Files:
    """With every setting, and a row in each table that a federation keeps for its communities."""
    with laid_out(files) as home:
        with StoredNode(home) as node:
            children, storage = node.layers.children, node.storage
            for name in SETTINGS:
                storage.remember(name, storage.setting(name, SETTINGS[name]))
            for child in sorted(children)[:1]:
                report = Report((AssemblyReport(home.key, bytes(32), (), (), ()),))
                for table, message in (("boxes", Boxes(1000, (Box(bytes(16), 0, b"box"),))), ("reports", report)):
                    storage.change(f"INSERT OR REPLACE INTO {table} VALUES (?, ?)", child, pack(message))
                storage.change("INSERT INTO replies VALUES (?, ?, 1, x'00')", child, bytes(16))
        return files_in(home.path)


def taken_apart(files: Files) -> list[tuple[Table, bytes]]:
    rows = []
    with laid_out(files) as home:
        for file in home.databases:
            with closing(sqlite3.connect(file)) as database:
                for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
                    for row in database.execute(f"SELECT * FROM {table}") if table not in _LARGE else ():
                        values = [row[0], json.loads(row[1])] if _is_json(file.name, table) else row
                        rows.append(((file.name, table), msgpack.packb(values)))
    return rows


def put_together(files: Files, tables: list[Table], pieces: list[Piece]) -> Files:
    """A row that SQLite will not take is lost."""
    with laid_out(files) as home:
        for file in home.databases:
            with closing(sqlite3.connect(file)) as database, database:
                for table in {table for name, table in tables if name == file.name}:
                    database.execute(f"DELETE FROM {table}")
                for (name, table), content in ((tables[one.index], one.content) for one in pieces):
                    with suppress(sqlite3.Error, ValueError, TypeError, LookupError, OverflowError):
                        if name == file.name:
                            row = msgpack.unpackb(content)
                            row = [row[0], json.dumps(row[1])] if _is_json(name, table) else row
                            database.execute(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        return files_in(home.path)


def _is_json(file: str, table: str) -> bool:
    return (file, table) == ("ledger.sqlite", "settings")
