"""Moving a node to another device and back, with never two copies that sign.

The copy that is left behind stops before its backup is made, and loses the marker that every release looks for.
"""

import shutil
from contextlib import closing, suppress
from typing import IO

from node.backups.backup import check_whole, distrust, restore_backup
from node.backups.kinds import BackupKind
from node.machine import Abilities
from node.storage.database import StorageError
from node.storage.home import MARKER, MOVED_MARKER, NODE_FILES, SIDE_FILES, NodeHome
from node.storage.ledger_file import Storage
from node.storage.private_files import rename
from node.stored_node import StoredNode
from protocol.words.findings import Obstacle

_INCOMING = "incoming"
_MOVES = "moves"


def move_away(node: StoredNode) -> None:
    """Whoever runs the node must stop it next."""
    node.save()
    node.storage.remember(_MOVES, node.storage.setting(_MOVES, 0) + 1)
    rename(node.home.path / MARKER, MOVED_MARKER)
    node.layers.recovering = node.has_moved = True


def carry_on(left: NodeHome) -> NodeHome:
    """The other copy may have signed after all, so this one catches up as a restored one does."""
    check_whole(left)
    distrust(left)
    shutil.rmtree(left.path / _INCOMING, ignore_errors=True)
    rename(left.path / MOVED_MARKER, MARKER)
    return left


def move_back(left: NodeHome, backup: IO[bytes], passphrase: str, abilities: Abilities) -> NodeHome:
    """The copy that was left stays as it is until all of the backup has proved genuine, its own, and no older."""
    incoming = left.path / _INCOMING
    shutil.rmtree(incoming, ignore_errors=True)
    try:
        restored = restore_backup(backup, passphrase, incoming, abilities)
        if restored.key != left.key:
            raise Obstacle(BackupKind.ANOTHER_NODE)
        if _moves(restored) < _moves(left):
            raise Obstacle(BackupKind.BEFORE_THE_MOVE)
        check_whole(restored)
        for new, old in zip(restored.databases, left.databases, strict=True):
            for end in SIDE_FILES:
                old.with_name(old.name + end).unlink(missing_ok=True)
            new.replace(old)
        restored.secret_file.replace(left.secret_file)
    finally:
        shutil.rmtree(incoming, ignore_errors=True)
    rename(left.path / MOVED_MARKER, MARKER)
    return left


def erase(left: NodeHome) -> None:
    """The marker goes last, so that an erasure that was cut off can be finished."""
    shutil.rmtree(left.path / _INCOMING, ignore_errors=True)
    for name in (*NODE_FILES, MOVED_MARKER):
        (left.path / name).unlink(missing_ok=True)


def _moves(home: NodeHome) -> int:
    """0 for a damaged copy, which any backup may replace."""
    if home.ledger_file.exists():
        with suppress(StorageError), closing(Storage(home.ledger_file)) as storage:
            return int(storage.setting(_MOVES, 0))
    return 0
