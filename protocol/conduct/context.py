"""What each part of a node's behaviour works with."""

from collections.abc import Hashable
from typing import Any

from protocol.graph.graph import Graph
from protocol.ledger.keys import Identity
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Charter, K, Record
from protocol.terms.history import History
from selection import Refusal


class Context:
    def __init__(self, identity: Identity, ledger: Ledger, now: float) -> None:
        self.identity = identity
        self.key = identity.key
        self.ledger = ledger
        self.history = History(ledger, identity.key)
        # Given from outside. It prompts action and never decides whether a record is valid.
        self.now = now
        # Set after a restore: our log may go on past what the backup held, and signing now would fork it.
        self.recovering = False
        self._first_asked: dict[Hashable, float] = {}

    @property
    def charter(self) -> Charter:
        return self.ledger.charters[self.key].body

    @property
    def graph(self) -> Graph:
        return self.ledger.component(self.key)

    @property
    def may_sign(self) -> bool:
        return not self.recovering and not self.ledger.logs.is_forked(self.key)

    def write(self, body: K) -> Record[K]:
        self.require_may_sign()
        return self.ledger.write(self.identity, body)

    def require_may_sign(self) -> None:
        if self.recovering:
            raise Refusal(
                "This node was restored from a backup, and signs nothing until it has heard from its parents and "
                "children. Keep it running; `assembly status` says who is awaited."
            )
        if not self.may_sign:
            raise Refusal(
                "This node's log has forked, most likely because two copies of its folder ran. It signs nothing "
                "more. Make a new node in its place, and ask the other stewards to drop this one."
            )

    def waited(self, *what: Any) -> float:
        """Seconds since we first asked this. A restart begins every wait again, which costs only time."""
        self._first_asked[what] = min(self._first_asked.get(what, self.now), self.now)
        return self.now - self._first_asked[what]
