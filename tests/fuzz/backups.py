"""Restoring a backup whose key, databases, rows or outer bytes were edited, and starting the node that it gives."""

import asyncio
import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from nacl.secret import SecretBox

from node.backups import file_format
from node.backups.backup import restore_backup
from node.seats.holders import holders
from node.seats.letters import letter_for
from node.seats.mail_settings import mail_settings
from node.storage.home import NodeHome
from node.storage.kinds import StorageKind
from protocol.ledger.wire import Malformed, pack
from protocol.words.findings import finding_of
from selection import Refusal
from tests.fuzz import rows
from tests.fuzz.edits import Original, Piece, refusing
from tests.fuzz.nodes import browse, carry_on, running, stored_folders
from tests.stored import PASSPHRASE

_PAGE_BYTES = 4096
_FILES = "secret.key", "ledger.sqlite", "roster.sqlite"


def originals(folder: Path) -> list[Original]:
    file_format._key = lambda passphrase, salt: sha256(passphrase.encode()).digest()  # Argon2id takes a second.
    folders, made = stored_folders(), []
    for name, version in (("old/north", 1), ("old/valley", 1), ("flat/north", 2), ("layered/valley", 2)):
        files = {file: folders[name][file] for file in _FILES if file in folders[name]}
        pages = [(file, at) for file in files for at in range(0, len(files[file]), _PAGE_BYTES)]
        made.append(Original([files[file][at : at + _PAGE_BYTES] for file, at in pages], ("pages", version, pages)))
        if name.endswith("north"):
            sealed = _sealed(version, files)
            made.append(Original([sealed[:30], sealed[30:150], sealed[150:-40], sealed[-40:]], editable=[0, 1, 3]))
        if version == 2:
            tables, pieces = zip(*rows.taken_apart(full := rows.filled(folders[name])), strict=True)
            # Members are many, and all alike.
            editable = [at for at, table in enumerate(tables) if table[1] == "settings" or at - tables.index(table) < 3]
            made.append(Original(list(pieces), ("rows", full, tables), editable))
    return made


def _sealed(version: int, files: dict[str, bytes]) -> bytes:
    secret, ledger, roster = (files.get(name, b"") for name in _FILES)
    if version == 1:
        box = SecretBox(file_format._key(PASSPHRASE, b""))
        return b"%s1\n%s%s" % (file_format.MAGIC, bytes(16), box.encrypt(pack([secret, ledger, roster or None])))
    file_format.write_contents(backup := io.BytesIO(), PASSPHRASE, secret, [io.BytesIO(ledger), io.BytesIO(roster)])
    return backup.getvalue()


def check(original: Original, pieces: list[Piece]) -> None:
    match original.context:
        case "pages", version, pages:
            files = {}
            for index, content, _ in pieces:
                files[pages[index][0]] = files.get(pages[index][0], b"") + content
            backup = _sealed(version, files)
        case "rows", files, tables:
            backup = _sealed(2, rows.put_together(files, tables, pieces))
        case _:
            backup = b"".join(one.content for one in pieces)
    with tempfile.TemporaryDirectory() as scratch:
        home, folder = None, Path(scratch, "node")
        with _advising():
            home = restore_backup(io.BytesIO(backup), PASSPHRASE, folder)
        assert home or not folder.exists(), "a refused backup left something behind"
        if home:
            with _advising():
                asyncio.run(_start(home, with_pages=original.context and original.context[0] == "rows"))


@contextmanager
def _advising() -> Iterator[None]:
    """A refusal must blame the file. A decoder's gives no next step, and the disk here never fails."""
    with refusing():
        try:
            yield
        except Refusal as refusal:
            assert not isinstance(refusal, Malformed), "it gives no next step"
            assert finding_of(refusal).kind is not StorageKind.FAILED, "it blames the disk"
            raise


async def _start(home: NodeHome, *, with_pages: bool) -> None:
    async with running(home, lambda: 1_800_000_000) as service:
        service.running.recovery.end()
        carry_on(service)
        service.running._tick()
        if service.node.roster:
            service.roster.search(limit=None)
            list(service.roster.eligible())
            for holder in holders(service.node)[:2]:
                letter_for(service.node, holder)
            if (mail := mail_settings(service.node)).server:
                mail.connection()
        if with_pages:
            await browse(service, stewards=["/", "/settings", "/members", "/tell"])
