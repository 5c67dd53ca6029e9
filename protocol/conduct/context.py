"""What each part of a node's behaviour works with."""

from collections.abc import Hashable

from protocol.graph.graph import Graph
from protocol.ledger.envelope import K, Record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter, Seat
from protocol.terms.history import History
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind


class Context:
    def __init__(self, identity: Identity, history: History, now: float) -> None:
        self.identity = identity
        self.key = identity.key
        self.history = history
        self.archive = history.archive
        # Given from outside. It prompts action and never decides whether a record is valid.
        self.now = now
        # Set after a restore: our log may go on past what the backup held, and signing now would fork it.
        self.recovering = False
        # For a lone community: the head that lends it dice, and the tosses that it has had, by draw.
        self.lender: bytes | None = None
        self.tosses: dict[bytes, bytes] = {}
        self._first_asked: dict[Hashable, float] = {}

    @property
    def charter(self) -> Charter:
        return self.archive.links.charters[self.key].body

    @property
    def graph(self) -> Graph:
        return self.archive.links.component(self.key)

    @property
    def sealing_key(self) -> bytes:
        return self.identity.derive("sealing key")[:32]

    @property
    def seated_at(self) -> int:
        """The position of our last seat in our log, or -1."""
        return max((seat.position for seat in self.archive.signed(self.key, Seat)), default=-1)

    @property
    def may_sign(self) -> bool:
        return not self.recovering and not self.archive.logs.is_forked(self.key)

    def write(self, body: K) -> Record[K]:
        self.require_may_sign()
        return self.archive.write(self.identity, body, self.now)

    def require_may_sign(self) -> None:
        if self.recovering:
            raise Obstacle(Kind.RESTORED, Action.SEE_WHO_IS_AWAITED)
        if not self.may_sign:
            raise Obstacle(Kind.OWN_FORK, Action.REPLACE_NODE)

    def waited(self, *what: Hashable) -> float:
        """Seconds since we first asked this, in this run."""
        self._first_asked[what] = min(self._first_asked.get(what, self.now), self.now)
        return self.now - self._first_asked[what]
