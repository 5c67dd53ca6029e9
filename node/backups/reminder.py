"""When the pages last gave out a backup, and whether much has changed since."""

from dataclasses import dataclass

from node.stored_node import StoredNode
from protocol.words.findings import Date

_SETTING = "backed up"


@dataclass(frozen=True)
class LastBackup:
    when: Date | None
    # Members, parents, or a draw that only we hold have changed. All else can be had back, or asked again.
    is_outdated: bool


def state_to_keep(node: StoredNode) -> list[object]:
    parents = sorted(key.hex() for key in node.layers.parents)
    # A head holds neither our roster nor our draw, but only the outcome.
    draw = node.protocol.history.sitting_draw(node.home.key) if node.roster and not node.protocol.graph.edges else None
    return [node.roster.version() if node.roster else 0, parents, *([draw.id.hex()] if draw else [])]


def note_backup(node: StoredNode, state: list[object]) -> None:
    node.storage.remember(_SETTING, {"at": int(node.clock()), "state": state})


def last_backup(node: StoredNode) -> LastBackup:
    state = state_to_keep(node)
    if last := node.storage.setting(_SETTING):
        return LastBackup(Date(last["at"]), last["state"] != state)
    return LastBackup(None, bool(state[1] or (node.roster and any(node.roster.counts().values()))))
