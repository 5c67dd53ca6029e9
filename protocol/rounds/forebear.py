"""The draw at which an excerpt of a ledger begins. Only what the rules need for its successor is known of it."""

from dataclasses import dataclass, field
from typing import Any

from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record
from protocol.ledger.logs import Beyond
from protocol.ledger.wire import Bytes32
from protocol.people.electorate import Electorate
from protocol.rounds.draw import Draw


@dataclass(frozen=True)
class Forebear:
    """The seed only orders the next keyholders, whose dealings name that order. So a false one gets nowhere."""

    freeze: Bytes32
    seed: Bytes32


@dataclass(eq=False, kw_only=True)
class BygoneDraw(Draw):
    forebear: Forebear
    # What a node remembers of the terms up to it. For each node that sat on it: the position of its last word for one.
    sitters: dict[bytes, int] = field(default_factory=dict)
    # For each node: the position at which it last agreed to a length of term, and that length.
    agreements: dict[bytes, tuple[int, int]] = field(default_factory=dict)
    # Those of the draws up to it that are named by an offer above.
    offered: set[bytes] = field(default_factory=set)

    @property
    def seed(self) -> bytes:
        return self.forebear.seed

    def is_opened_by(self, reveal_ids: tuple[bytes, ...]) -> bool:
        return True

    def is_true_reveal(self, reveal: Record[Any]) -> bool:
        return False

    def electorate(self, shelf: Shelf) -> Electorate:
        raise Beyond
