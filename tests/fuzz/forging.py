"""Edited records, as if their authors had signed them and everyone had gone on from there.

Signing a record again would change its id, and so void the dice and all that cites it. So here a signature by any
true key stands, those within records too, and an edited record or blob keeps the hash that it had.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import msgpack
from nacl import bindings
from nacl.exceptions import BadSignatureError

from protocol.format1.records import parse_any_format
from protocol.ledger import envelope, keys, records
from protocol.ledger.keys import SIGNATURE_BYTES
from protocol.ledger.wire import Malformed
from simulations.sodium_memory import remember_answers
from tests.fuzz.edits import Original, Piece, places

_kept_hashes: dict[bytes, bytes] = {}
_parsed = cache(parse_any_format)


def _open_signed(signed: bytes, key: bytes) -> bytes:
    if not keys.is_key(key):
        raise BadSignatureError
    return signed[SIGNATURE_BYTES:]


def _digest(purpose: str, content: bytes) -> bytes:
    return _kept_hashes.get(content) or keys.digest(purpose, content)


def accept_forgeries() -> None:
    remember_answers()
    bindings.crypto_sign_open = _open_signed
    envelope.digest = records.digest = _digest


def forged(original: Original, pieces: list[Piece], role: Callable[[int], str]) -> list[Piece]:
    """Pieces whose role is "record" are chained into logs again, and name the new sizes of those that are a "blob"."""
    _kept_hashes.clear()
    sizes, tips, result = {}, {}, []
    for index, content, is_copy in pieces:
        if role(index) == "blob" and not is_copy and content not in original.pieces:
            _kept_hashes[content] = keys.digest("blob", original.pieces[index])
            sizes[_kept_hashes[content]] = len(content)
    held = {_parsed(raw).id for index, raw in enumerate(original.pieces) if role(index) == "record"}
    for index, content, is_copy in pieces:
        if role(index) == "record":
            with suppress(Malformed):
                was = _parsed(original.pieces[index])
                now = was if content == was.raw else parse_any_format(content)
                tip = tips.get(log := (now.circle, now.author))
                follows = tip if now.previous == was.previous and (is_copy or was.previous in held) else None
                if sizes or (follows and follows != (now.position, now.previous)):
                    content = _rewritten(content, follows, sizes)
                if not is_copy:
                    _kept_hashes[content[SIGNATURE_BYTES:]] = was.id
                tips[log] = (follows[0] if follows else now.position) + 1, envelope.record_id(content)
        result.append(Piece(index, content, is_copy))
    return result


def _rewritten(raw: bytes, place: tuple[int, bytes] | None, sizes: dict[bytes, int]) -> bytes:
    fields = msgpack.unpackb(raw[SIGNATURE_BYTES:])
    fields[2:4] = place or fields[2:4]
    for holder, key, _ in places(fields):
        match holder[key]:
            case [bytes(hash), int()] if hash in sizes:
                holder[key][1] = sizes[hash]
    return raw[:SIGNATURE_BYTES] + msgpack.packb(fields)
