"""`verify_record` on records of each format and method, abridged ones and paths."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from protocol.evidence.export import MAGIC, Contents, Manifest, records_digest
from protocol.evidence.paths import PATH_MAGIC, Bundle
from protocol.evidence.replay import after_first_line
from protocol.format1.records import parse_any_format
from protocol.ledger.keys import SIGNATURE_BYTES
from protocol.ledger.wire import Malformed, build, pack, unpack
from protocol.verify import verify_record
from tests.fuzz.edits import Original, Piece, refusing
from tests.fuzz.forging import accept_forgeries, forged
from tests.stored import FORMAT_1, FORMAT_2


def originals(folder: Path) -> list[Original]:
    accept_forgeries()
    files = [file.read_bytes() for one in (FORMAT_1, FORMAT_2) for file in sorted(one.rglob("*.record"))]
    taken_apart = [_taken_apart(file) for file in files]
    assert [_put_together(one, [*map(Piece, range(len(one.pieces)), one.pieces)]) for one in taken_apart] == files
    return [*taken_apart, Original([min(files, key=len)])]


def _taken_apart(file: bytes) -> Original:
    """The context has each piece's role, and the place in the path and the format of the record that holds it."""
    is_path = file.startswith(PATH_MAGIC)
    pieces, context = [], []
    for place, raw in enumerate(unpack(after_first_line(file, PATH_MAGIC)[1])[0] if is_path else [file]):
        version, packed = after_first_line(raw, MAGIC)
        manifest, records, blobs = unpack(packed)
        for role, contents in (("manifest", [manifest]), ("record", records), ("blob", blobs)):
            pieces += contents
            context += [(role, (place, version))] * len(contents)
    return Original(pieces, context)


def _put_together(original: Original, pieces: list[Piece]) -> bytes:
    parts = {}
    for index, content, _ in forged(original, pieces, lambda index: original.context[index][0]):
        role, part = original.context[index]
        parts.setdefault(part, {"manifest": [], "record": [], "blob": []})[role].append(content)
    records = [
        Contents(_listing(b"".join(one["manifest"]), one["record"]), one["record"], one["blob"]).to_bytes(version)
        for (_, version), one in parts.items()
    ]
    return Bundle(records).to_bytes() if records[1:] else records[0]


def _listing(signed: bytes, entries: list[bytes]) -> bytes:
    with suppress(Malformed):
        manifest, records = build(Manifest, unpack(signed[SIGNATURE_BYTES:])), [*map(parse_any_format, entries)]
        if manifest.records != (digest := records_digest(records)):
            logs = [replace(log, records=sum(one.author == log.author for one in records)) for log in manifest.logs]
            return signed[:SIGNATURE_BYTES] + pack(replace(manifest, logs=logs, records=digest))
    return signed


def check(original: Original, pieces: list[Piece]) -> None:
    file = _put_together(original, pieces) if original.context else b"".join(one.content for one in pieces)
    with refusing():
        verify_record(file)
