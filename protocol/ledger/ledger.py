"""The records that a node holds. One that breaks a rule is kept as evidence, and is void."""

from collections.abc import Callable
from typing import Any

from protocol.ledger.blobs import Blobs, Shelf
from protocol.ledger.envelope import K, Record, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.logs import Logs
from protocol.ledger.wire import Malformed
from protocol.words.facts import Fact
from protocol.words.findings import Finding, found
from selection.errors import Refusal

# A rule reads only the record's own past, so all nodes agree on it in any order of arrival. It raises `Broken`
# before it changes anything, or else files the record where its meaning belongs.
Rule = Callable[[Record[Any]], None]


class Broken(Refusal):
    """Reads as the end of the sentence "X signed a record that ..."."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Broken(otherwise)


class Ledger:
    def __init__(self, shelf: Shelf, circle: bytes | None = None) -> None:
        self.circle = circle
        self.logs = Logs()
        self.blobs = Blobs(shelf)
        self.rules: dict[type, Rule] = {}
        self.void: dict[bytes, str] = {}
        # In an excerpt: records that rest on what is left out. They only hold their place in a log.
        self.inert: set[bytes] = set()
        # Raises `Beyond` for a new record that an excerpt cannot judge.
        self.guard: Rule = lambda record: None
        # What each node has provably done wrong, judged from records alone.
        self.faults: dict[bytes, Finding] = {}
        # What the slow checks of each record found. A trial copy of the ledger shares them.
        self.checks: dict[bytes, Any] = {}
        self._signed: dict[tuple[bytes, type], list[Record[Any]]] = {}

    def add(self, record: Record[Any], *, is_own: bool = False) -> None:
        """Take in a record whose signature has been checked. Raises `Gap` if its past is not here yet."""
        if record.id in self.logs:
            return
        if record.circle != self.circle:
            raise Malformed("it belongs to another ledger")
        self.guard(record)
        self.logs.check(record, is_own=is_own)
        self.take(record)

    def take(self, record: Record[Any], broke: str = "") -> None:
        """Its place in its log has been checked. An excerpt may already know what rule it broke."""
        self.logs.append(record)
        if fork := self.logs.by_author[record.author].fork:
            self.faults[record.author] = found(Fact.FORKED, position=fork[0].position)
        try:
            require(not broke, broke)
            if record.id not in self.inert:
                self._apply(record)
        except Broken as broken:
            self.void[record.id] = str(broken)
            self.faults.setdefault(record.author, found(Fact.SIGNED_VOID, what=record.kind, broken=str(broken)))

    def write(self, identity: Identity, body: K, clock: float) -> Record[K]:
        """Append to our own log. Never signs off on something that others would hold against us."""
        record = sign_record(identity, self.logs.last(identity.key), body, clock, self.circle)
        self.guard(record)
        self.logs.check(record, is_own=True)
        self._apply(record)
        self.logs.append(record)
        return record

    def check_once(self, record: Record[Any], check: Callable[[], K]) -> K:
        if record.id not in self.checks:
            self.checks[record.id] = check()
        result: K = self.checks[record.id]
        return result

    def cited(self, record_id: bytes, kind: type[K]) -> Record[K]:
        record = self.logs[record_id]
        if not isinstance(record.body, kind):
            raise Broken(f"cites a {record.kind} in place of a {kind.__name__.lower()}")
        if record_id in self.void:
            raise Broken(f"rests on a void {record.kind}")
        return record

    def valid(self, record_ids: tuple[bytes, ...], kind: type[K]) -> list[Record[K]]:
        """Those among these records that are of one kind, and not void."""
        held = (self.logs[one] for one in record_ids if one not in self.void)
        return [record for record in held if isinstance(record.body, kind)]

    def signed(self, author: bytes, kind: type[K]) -> list[Record[K]]:
        """An author's valid records of one kind. On each branch of its log, they are in order."""
        return self._signed.get((author, kind), [])

    def last_signed(self, author: bytes, kind: type[K]) -> Record[K] | None:
        """The same one on every node, even if the log has forked."""
        return max(self.signed(author, kind), key=lambda one: one.place, default=None)

    def earlier(self, record: Record[Any], kind: type[K]) -> list[Record[K]]:
        """The valid records of one kind that come before this one in its author's log."""
        return self.logs.before(record, self.signed(record.author, kind))

    def _apply(self, record: Record[Any]) -> None:
        if record.format == 1:
            held = (self.logs[one] for one in record.cites() if one in self.logs)
            require(all(one.format == 1 for one in held), "goes back to an earlier format")
        require(type(record.body) in self.rules, "has no place in this ledger")
        self.rules[type(record.body)](record)
        self._signed.setdefault((record.author, type(record.body)), []).append(record)
