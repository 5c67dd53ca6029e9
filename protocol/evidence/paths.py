"""A node's path: the record of its own draw, and of each draw above that rests on it, in one file."""

from dataclasses import dataclass
from typing import Annotated

from protocol.evidence.export import export_record
from protocol.evidence.linking import Part, parts_of
from protocol.ledger import limits
from protocol.ledger.envelope import FORMAT
from protocol.ledger.keys import Identity
from protocol.ledger.wire import Between, pack
from protocol.terms.sitting import Sitting
from protocol.terms.tower import Tower

PATH_MAGIC = b"federated-assemblies records "


@dataclass(frozen=True)
class Bundle:
    records: Annotated[tuple[bytes, ...], Between(2, limits.CIRCLES + 1)]

    def to_bytes(self) -> bytes:
        return b"%s%d\n%s" % (PATH_MAGIC, FORMAT, pack(self))


def export_path(identity: Identity, tower: Tower, sitting: Sitting, *, alone: bool = False) -> bytes:
    """A plain record if nothing above rests on it, or it is wanted `alone`."""
    parts = parts_of(tower, sitting)
    parts = parts[:1] if alone else [*parts, *_contradicting(tower, sitting)]
    records = tuple(export_record(identity, one.archive, one.sitting) for one in parts)
    return Bundle(records).to_bytes() if records[1:] else records[0]


def _contradicting(tower: Tower, sitting: Sitting) -> list[Part]:
    """A circle that sits on a draw which its child has not shown below. With ours, its record proves the two."""
    parts = []
    for storey in tower.storeys:
        draw = tower.sitting_draw(storey.head)
        if draw and storey.child in sitting.drawn_in and storey.head not in sitting.drawn_in:
            is_unseen = storey.child in draw.offers and not tower.cited_below(storey, draw)
            if is_unseen and (outcome := tower.histories[storey.head].outcomes.of(draw)):
                parts.append(Part(tower[storey.head], Sitting([outcome])))
    return parts
