"""A whole node in one file, encrypted with a passphrase: Argon2id for the key, XSalsa20-Poly1305 for the rest."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from nacl import utils
from nacl.exceptions import CryptoError
from nacl.pwhash import argon2id
from nacl.secret import SecretBox

from node.home import NodeHome, claim_folder, write_private
from node.storage import Storage
from node.stored_node import StoredNode
from protocol.ledger.keys import Identity
from protocol.ledger.wire import Between, Malformed, build, pack, unpack
from selection import Refusal

_MAGIC = b"federated-assemblies backup "
_FORMAT = 1
_PASSES = 3
_MEMORY_BYTES = 256 * 1024 * 1024
SHORTEST_PASSPHRASE = 8


@dataclass(frozen=True)
class _Contents:
    secret: Annotated[bytes, Between(32, 32)]
    ledger: bytes
    roster: bytes | None


def make_backup(home: NodeHome, passphrase: str) -> bytes:
    """Works while the node runs: each file is copied as it stood at one moment."""
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Refusal(
            f"The backup holds the node's key, so give it a passphrase of {SHORTEST_PASSPHRASE} characters or more."
        )
    # Loading the node checks its key and every log.
    with StoredNode(home, read_only=True) as node:
        ledger, roster = node.storage.snapshot(), node.roster.snapshot() if node.roster else None
    salt = utils.random(argon2id.SALTBYTES)
    sealed = _box(passphrase, salt).encrypt(pack(_Contents(home.secret_file.read_bytes(), ledger, roster)))
    return b"%s%d\n%s%s" % (_MAGIC, _FORMAT, salt, sealed)


def restore_backup(backup: bytes, passphrase: str, path: Path | None) -> NodeHome:
    contents = _open(backup, passphrase)
    home = NodeHome(claim_folder(path), Identity(contents.secret).key, contents.roster is None)
    files = {home.ledger_file: contents.ledger, home.roster_file: contents.roster, home.secret_file: contents.secret}
    try:
        for file, content in files.items():
            if content is not None:
                write_private(file, content)
        storage = Storage(home.ledger_file)
        try:
            storage.remember("recovering", True)
            # An invite may have been used since the backup.
            storage.change("UPDATE invites SET expires = 0")
        finally:
            storage.close()
        home.mark_complete()
    except Refusal:
        for file in files:
            file.unlink(missing_ok=True)
        raise
    return home


def _open(backup: bytes, passphrase: str) -> _Contents:
    first_line = backup[:64].partition(b"\n")[0]
    version, rest = first_line.removeprefix(_MAGIC), backup[len(first_line) + 1 :]
    if not first_line.startswith(_MAGIC) or not version.isdigit():
        raise Refusal("This is not a file written by `assembly backup`. Check its name.")
    if int(version) > _FORMAT:
        raise Refusal("This backup was made by a newer version of assembly. Upgrade to restore it.")
    try:
        salt, sealed = rest[: argon2id.SALTBYTES], rest[argon2id.SALTBYTES :]
        return build(_Contents, unpack(_box(passphrase, salt).decrypt(sealed)))
    except (CryptoError, Malformed):
        raise Refusal("The passphrase is wrong, or the backup is damaged. Try again, or use another copy.") from None


def _box(passphrase: str, salt: bytes) -> SecretBox:
    typed = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
    return SecretBox(argon2id.kdf(SecretBox.KEY_SIZE, typed, salt, opslimit=_PASSES, memlimit=_MEMORY_BYTES))
