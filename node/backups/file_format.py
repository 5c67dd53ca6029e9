"""The bytes of a backup: Argon2id for the key, and libsodium's secret stream for the rest. See docs/formats.md."""

import io
import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from struct import Struct
from typing import IO, Annotated

from nacl import bindings as sodium
from nacl import exceptions, utils
from nacl.pwhash import argon2id
from nacl.secret import SecretBox

from node.backups.kinds import BackupKind
from protocol.ledger.wire import Between, Malformed, build, unpack, was_saved_as_text
from protocol.words.findings import Obstacle

MAGIC = b"federated-assemblies backup "
_FORMAT = 2
_PASSES = 3
_MEMORY_BYTES = 256 * 1024 * 1024
_PIECE_BYTES = 1024 * 1024
_LARGEST_FORMAT_1 = 4 * 1024**3
# The secret key, and the sizes of the ledger and the roster.
_OPENING = Struct(">32sQQ")
_MORE = sodium.crypto_secretstream_xchacha20poly1305_TAG_MESSAGE
_FINAL = sodium.crypto_secretstream_xchacha20poly1305_TAG_FINAL


@dataclass(frozen=True)
class Contents:
    """The databases are read in pieces, the ledger first. The backup is whole only if the last piece is reached."""

    secret: bytes
    databases: Sequence[Iterable[bytes]]


def write_contents(backup: IO[bytes], passphrase: str, secret: bytes, databases: Sequence[IO[bytes]]) -> None:
    salt, stream = utils.random(argon2id.SALTBYTES), sodium.crypto_secretstream_xchacha20poly1305_state()
    start = b"%s%d\n%s" % (MAGIC, _FORMAT, salt)
    backup.write(start + sodium.crypto_secretstream_xchacha20poly1305_init_push(stream, _key(passphrase, salt)))

    def push(message: bytes, tag: int = _MORE) -> None:
        backup.write(sodium.crypto_secretstream_xchacha20poly1305_push(stream, message, start, tag))

    sizes = [database.seek(0, os.SEEK_END) for database in databases]
    push(_OPENING.pack(secret, *[*sizes, 0][:2]))
    for database in databases:
        database.seek(0)
        while piece := database.read(_PIECE_BYTES):
            push(piece)
    push(b"", _FINAL)


def read_contents(backup: IO[bytes], passphrase: str) -> Contents:
    line = backup.readline(64)
    version = line.removeprefix(MAGIC).removesuffix(b"\n")
    if not line.startswith(MAGIC) or not version.isdigit():
        raise Obstacle(BackupKind.SAVED_AS_TEXT if was_saved_as_text(line) else BackupKind.NOT_A_BACKUP)
    if int(version) > _FORMAT:
        raise Obstacle(BackupKind.TOO_NEW)
    salt = _read(backup, argon2id.SALTBYTES)
    key = _key(passphrase, salt)
    return _read_stream(backup, key, line + salt) if int(version) == _FORMAT else _read_format_1(backup, key)


def _read_stream(backup: IO[bytes], key: bytes, start: bytes) -> Contents:
    stream = sodium.crypto_secretstream_xchacha20poly1305_state()
    header = _read(backup, sodium.crypto_secretstream_xchacha20poly1305_HEADERBYTES)
    sodium.crypto_secretstream_xchacha20poly1305_init_pull(stream, header, key)

    def pull(size: int, failure: BackupKind = BackupKind.DAMAGED) -> tuple[bytes, int]:
        sealed = _read(backup, size + sodium.crypto_secretstream_xchacha20poly1305_ABYTES)
        try:
            return sodium.crypto_secretstream_xchacha20poly1305_pull(stream, sealed, start)
        except exceptions.CryptoError:
            raise Obstacle(failure) from None

    def pieces(size: int, *, is_last: bool) -> Iterator[bytes]:
        for done in range(0, size, _PIECE_BYTES):
            yield pull(min(_PIECE_BYTES, size - done))[0]
        if is_last and (pull(0)[1] != _FINAL or backup.read(1)):
            raise Obstacle(BackupKind.DAMAGED)

    secret, ledger, roster = _OPENING.unpack(pull(_OPENING.size, BackupKind.WRONG_PASSPHRASE)[0])
    databases = [pieces(ledger, is_last=not roster), pieces(roster, is_last=True)]
    return Contents(secret, databases if roster else databases[:1])


@dataclass(frozen=True)
class _Format1:
    secret: Annotated[bytes, Between(32, 32)]
    ledger: bytes
    roster: bytes | None


def _read_format_1(backup: IO[bytes], key: bytes) -> Contents:
    """One box, which can only be opened whole."""
    try:
        sealed = io.BytesIO()
        while piece := backup.read(_PIECE_BYTES):
            sealed.write(piece)
            if sealed.tell() > _LARGEST_FORMAT_1:
                raise Obstacle(BackupKind.OLD_TOO_LARGE)
        old = build(_Format1, unpack(SecretBox(key).decrypt(sealed.getvalue())))
    except (exceptions.CryptoError, Malformed):
        raise Obstacle(BackupKind.WRONG_PASSPHRASE) from None
    except MemoryError:
        raise Obstacle(BackupKind.OLD_NO_MEMORY) from None
    return Contents(old.secret, [[database] for database in (old.ledger, old.roster) if database is not None])


def _read(backup: IO[bytes], size: int) -> bytes:
    if len(content := backup.read(size)) < size:
        raise Obstacle(BackupKind.CUT_SHORT)
    return content


def _key(passphrase: str, salt: bytes) -> bytes:
    typed = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
    try:
        return argon2id.kdf(SecretBox.KEY_SIZE, typed, salt, opslimit=_PASSES, memlimit=_MEMORY_BYTES)
    except exceptions.RuntimeError:  # libsodium gives no reason, but with valid arguments there is only one.
        raise Obstacle(BackupKind.NO_MEMORY, mebibytes=_MEMORY_BYTES >> 20) from None
