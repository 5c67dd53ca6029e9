"""The records a node holds, sorted by what they mean. A record that breaks a rule is kept as evidence, and is void."""

from typing import Any

from protocol.graph.graph import Edge, Graph
from protocol.ledger.blobs import Blobs, Shelf
from protocol.ledger.keys import Identity, fingerprint
from protocol.ledger.logs import Logs
from protocol.ledger.records import (
    Accept,
    Admit,
    Cancel,
    Charter,
    Deal,
    Freeze,
    Join,
    K,
    Propose,
    Ready,
    Record,
    Reveal,
    Roster,
    Seat,
    Unlink,
    Vacancy,
    Withdraw,
    sign_record,
)  # fmt: skip
from protocol.rounds import rules
from protocol.rounds.attempts import Attempt, Frozen, Slot


class Ledger:
    def __init__(self, shelf: Shelf) -> None:
        self.logs = Logs()
        self.blobs = Blobs(shelf)
        self.void: dict[bytes, str] = {}
        # What each node has provably done wrong, judged from records alone.
        self.faults: dict[bytes, str] = {}
        self.charters: dict[bytes, Record[Charter]] = {}
        self.admits: list[Record[Admit]] = []
        self.edges: list[Edge] = []
        self.unlinks: dict[bytes, Record[Unlink]] = {}
        self.attempts: dict[bytes, Attempt] = {}
        self.freezes: dict[bytes, Frozen] = {}
        # Each community's joins, deals, readies, reveals and withdrawals, in the order it took them.
        self.steps: dict[tuple[bytes, Slot], list[Record[Any]]] = {}
        self.vacancies = 0
        self.last_vacancy_turn = 0
        self.graph_changes = 0
        self._components: dict[bytes, Graph] = {}

    def add(self, record: Record[Any], *, is_own: bool = False) -> None:
        """Take in a record whose signature has been checked. Raises `Gap` if its past is not here yet."""
        if record.id in self.logs:
            return
        self.logs.append(record, is_own=is_own)
        if fork := self.logs.by_author[record.author].fork:
            self.faults[record.author] = f"forked its log: it signed two records at position {fork[0].position}"
        try:
            rules.check(self, record)
        except rules.Broken as broken:
            self.void[record.id] = str(broken)
            self.faults.setdefault(record.author, f"signed a {record.kind} that {broken}")
        else:
            self._file(record)

    def write(self, identity: Identity, body: K) -> Record[K]:
        """Append to our own log. Never signs off on something that others would hold against us."""
        record = sign_record(identity, self.logs.last(identity.key), body)
        rules.check(self, record)
        self.logs.append(record, is_own=True)
        self._file(record)
        return record

    def cited(self, record_id: bytes, kind: type[K]) -> Record[K]:
        record = self.logs[record_id]
        rules.require(isinstance(record.body, kind), f"cites a {record.kind} in place of a {kind.__name__.lower()}")
        rules.require(record_id not in self.void, f"rests on a void {record.kind}")
        return record

    def attempt_of(self, record: Record[Any]) -> Attempt:
        if isinstance(record.body, Deal | Ready | Reveal | Seat | Vacancy):
            return self.frozen(record.body.freeze).attempt
        return self.attempts[self.cited(record.body.propose, Propose).id]

    def frozen(self, freeze_id: bytes) -> Frozen:
        return self.freezes[self.cited(freeze_id, Freeze).id]

    def component(self, key: bytes) -> Graph:
        """The connected federation that a node is in today."""
        if key not in self._components:
            self._components[key] = self.graph().component(key)
        return self._components[key]

    def graph(self, before: Record[Any] | None = None) -> Graph:
        """All nodes that we know of, with today's edges or with those we knew when a record arrived."""
        end = self.logs.index[before.id] if before else len(self.logs.journal)
        cut = {admit for admit, unlink in self.unlinks.items() if self.logs.index[unlink.id] < end}
        edges = [edge for edge in self.edges if self.logs.index[edge.accept.id] < end and edge.admit.id not in cut]
        return Graph(self.charters, edges)

    def open_admits(self, key: bytes) -> list[Record[Admit]]:
        """Every edge or offer of one, at either end of which a node stands."""
        return [one for one in self.admits if key in (one.author, one.body.child) and one.id not in self.unlinks]

    def name(self, key: bytes) -> str:
        return self.charters[key].body.name if key in self.charters else fingerprint(key)

    def _file(self, record: Record[Any]) -> None:
        body = record.body
        if isinstance(body, Charter | Admit | Accept | Unlink):
            self._file_graph_change(record)
        elif isinstance(body, Roster):
            self.blobs.note_roster(record)
        elif isinstance(body, Propose):
            self.attempts[record.id] = Attempt(record, rules.proposed_graph(self, body))
        else:
            attempt = self.attempt_of(record)
            if isinstance(body, Join | Withdraw | Deal | Ready | Reveal):
                self.steps.setdefault((record.author, attempt.slot), []).append(record)
            self._file_step(record, attempt)

    def _file_graph_change(self, record: Record[Any]) -> None:
        match record.body:
            case Charter():
                held = self.charters.get(record.author, record)
                self.charters[record.author] = max(held, record, key=lambda one: (one.position, one.id))
            case Admit():
                self.admits.append(record)
            case Accept(admit):
                self.edges.append(Edge(self.logs[admit], record))
            case Unlink(admit):
                self.unlinks.setdefault(admit, record)
        self.graph_changes += 1
        self._components.clear()

    def _file_step(self, record: Record[Any], attempt: Attempt) -> None:
        match record.body:
            case Cancel():
                attempt.cancels.append(record)
            case Join(roster=roster, tags=tags):
                attempt.joins.append(record)
                for blob in filter(None, [self.logs[roster].body.ids, tags]):
                    self.blobs.pin(blob, record.author)
            case Withdraw(deal=deal):
                attempt.withdrawals.append(record)
                if deal is not None:
                    self.faults.setdefault(self.logs[deal].author, "dealt a share that does not match its commitments")
            case Freeze(plan=plan):
                frozen = self.freezes[record.id] = rules.proposed_freeze(self, record)
                attempt.freezes.append(frozen)
                self.blobs.pin(plan, record.author)
                for community, used in frozen.rosters.items():
                    self.blobs.pin(used.body.ids, community)
            case Deal(freeze):
                self.freezes[freeze].deals[record.id] = record
            case Ready(freeze):
                self.freezes[freeze].readies[record.id] = record
            case Reveal(freeze):
                self.freezes[freeze].reveals.append(record)
            case Seat(freeze):
                self.freezes[freeze].seats.append(record)
            case Vacancy(freeze, turn=turn):
                self.freezes[freeze].vacancies.append(record)
                self.vacancies += 1
                self.last_vacancy_turn = max(self.last_vacancy_turn, turn)
