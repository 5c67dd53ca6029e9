"""A whole node in one file, encrypted with a passphrase."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from pathlib import Path
from typing import IO

from node.backups.file_format import Contents, read_contents, write_contents
from node.backups.kinds import BackupKind
from node.machine import Abilities
from node.roster.store import Roster
from node.storage.database import StorageError, check_file, nameless_copy
from node.storage.home import MARKER, NODE_FILES, NodeHome, claim_folder, locate
from node.storage.kinds import StorageKind
from node.storage.ledger_file import Storage
from node.storage.private_files import give_name, nameless_file, replacing, write_private
from node.stored_node import StoredNode
from protocol.ledger.keys import Identity
from protocol.words.findings import Obstacle

SHORTEST_PASSPHRASE = 8
_COMPUTER = Abilities()


def make_backup(home: NodeHome, passphrase: str, path: Path) -> None:
    write_backup(home, passphrase, lambda: replacing(path))


def write_backup(home: NodeHome, passphrase: str, target: Callable[[], AbstractContextManager[IO[bytes]]]) -> None:
    """Works while the node runs: each file is copied as it stood at one moment."""
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Obstacle(BackupKind.SHORT_PASSPHRASE, least=SHORTEST_PASSPHRASE)
    check_whole(home)
    if not home.is_federation:
        with Roster(home.roster_file, home.key.hex()) as roster:
            if not roster.is_scrubbed():
                with roster.editing():
                    pass  # An edit ends by clearing the traces of erased members.
    with ExitStack() as stack:
        copies = [stack.enter_context(nameless_copy(file)) for file in home.databases]
        with target() as backup:
            write_contents(backup, passphrase, home.secret_file.read_bytes(), copies)


def check_whole(home: NodeHome) -> None:
    """Loading all of a node's terms checks its key and every log."""
    home.check_files()
    with StoredNode(home, read_only=True) as node:
        node.layers.recall()
        if node.roster:
            node.roster.check()


def restore_backup(backup: IO[bytes], passphrase: str, path: Path | None, abilities: Abilities = _COMPUTER) -> NodeHome:
    contents, is_new_folder = read_contents(backup, passphrase), not locate(path).exists()
    if len(contents.databases) == 1 and not abilities.federates:
        raise Obstacle(BackupKind.NEEDS_COMPUTER)
    home = NodeHome(claim_folder(path), Identity(contents.secret).key, len(contents.databases) == 1)
    try:
        _unpack(contents, home)
        _check_restored(home, abilities.largest_roster)
        distrust(home)
        home.mark_complete()
    except BaseException:
        for name in (MARKER, *NODE_FILES):
            (home.path / name).unlink(missing_ok=True)
        if is_new_folder:
            with suppress(OSError):
                home.path.rmdir()
        raise
    return home


def distrust(home: NodeHome) -> None:
    """For a copy that another may have gone on from."""
    with closing(Storage(home.ledger_file)) as storage:
        storage.remember("recovering", True)
        # Acceptances since the backup are lost, and their seats must not lapse for that.
        if asking := storage.setting("asking"):
            storage.remember("asking", asking | {"answer_within": None})
        # An invite may have been used since the backup.
        storage.change("UPDATE invites SET expires = 0")


def _unpack(contents: Contents, home: NodeHome) -> None:
    """Nothing gets a name until all of the backup has proved genuine."""
    with ExitStack() as stack:
        files = {path: stack.enter_context(nameless_file(home.path)) for path in home.databases}
        for file, pieces in zip(files.values(), contents.databases, strict=True):
            file.writelines(pieces)
        for path, file in files.items():
            give_name(file, path)
    write_private(home.secret_file, contents.secret)


def _check_restored(home: NodeHome, most_members: int | None) -> None:
    """Encryption proves only that the files are as they were backed up."""
    try:
        for file in home.databases:
            check_file(file)
        Storage(home.ledger_file).close()
        if not home.is_federation:
            with Roster(home.roster_file, home.key.hex()) as roster:
                if most_members is not None and sum(roster.counts().values()) > most_members:
                    raise Obstacle(BackupKind.TOO_MANY, most=most_members)
                roster.check()
    except StorageError as error:
        if error.finding.kind is StorageKind.DAMAGED:
            raise Obstacle(BackupKind.DAMAGED) from None
        raise
