"""A node that runs the honest code, but may sign something else than it is told to, or split in two."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from protocol.conduct.consent import Consent
from protocol.conduct.convenor import Convenor
from protocol.conduct.freezing import Freezer, PlanJob
from protocol.conduct.participant import Participant
from protocol.graph.graph import Graph
from protocol.ledger.envelope import K, Record, authors, ids, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.layer_records import LayerBody
from protocol.ledger.records import Body, Charter, Propose
from protocol.people.tags import Members
from protocol.rounds.attempts import Attempt, Succession
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.history import History
from selection import Refusal
from simulations.virtual.members import ListedMembers
from simulations.virtual.peer import Peer
from simulations.virtual.world import World

# Given what an honest node would sign, what to sign instead. None signs nothing, for now.
Tactic = Callable[["Cheat", Any], Body | LayerBody | None]


def honestly(cheat: "Cheat", body: Body) -> Body:
    return body


class _Holds(Exception):
    pass


class Cheat(Peer):
    def __init__(self, identity: Identity, charter: Charter, members: ListedMembers | None, now: float) -> None:
        self.tactic: Tactic = honestly
        self.world: World
        self.has_split = False
        super().__init__(identity, charter, members, now)

    def _participant(self, identity: Identity, history: History, members: Members | None, now: float) -> Participant:
        return _Shameless(self, history, members, now)

    def think(self, now: float) -> None:
        with suppress(_Holds):
            super().think(now)

    def sign(self, body: K, archive: Archive | None = None) -> Record[K]:
        """Whether or not it keeps the rules. At home, unless another ledger is given."""
        archive = archive or self.archive
        record = sign_record(self.identity, archive.logs.last(self.key), body, self.node.now, archive.circle)
        archive.add(record)
        return record

    def stop_at_nothing(self) -> None:
        """As a community, it signs for any draw. As a federation, it proposes only what `propose` is told to."""
        if self.node.voter:
            self.node.voter.consent = _Eager(self.node)
        self.node.convenor = _Schemer(self.node)

    def propose(self, follows: Draw | None = None, without: Collection[Peer] = (), **fields: Any) -> Attempt:
        """Whatever the calendar says, on today's graph less some nodes, and citing nothing but rosters."""
        self.node.now = self.world.now + self.clock_error
        whole, left_out = self.node.graph, {peer.key for peer in without}
        graph = Graph({key: one for key, one in whole.charters.items() if key not in left_out}, whole.edges)
        graph = graph.component(self.key)
        succession = follows and self.archive.rounds.successions.get(follows.id)
        after = succession.highest.id if succession else None
        proposal = Propose(
            after=after,
            follows=follows.id if follows else None,
            opening=ids(follows.reveals) if follows else (),
            fresh=False,
            mid_term=False,
            term=follows.term + 1 if follows else 1,
            term_seconds=graph.term_seconds,
            early=False,
            method="ranked",
            wait=2,
            charters=ids(graph.charters.values()),
            edges=tuple(edge.accept.id for edge in graph.edges),
            bases=(),
            seen=ids(self.archive.rosters.last_of(graph.communities)),
        )
        return self.archive.rounds.attempts[self.sign(replace(proposal, **fields)).id]

    def split(self, other_body: Body, keep: list[Peer]) -> "Cheat":
        """Fork: a twin signs `other_body` at our next position."""
        twin = self.twin(keep)
        twin.sign(other_body)
        return twin

    def twin(self, keep: Collection[Peer]) -> "Cheat":
        """A copy of our folder, which takes over our links except those to `keep`."""
        twin = Cheat(self.identity, self.node.charter, self.members, self.world.now)
        twin.world, twin.stored, twin.has_split = self.world, [*self.stored, *self.layers.unstored()], True
        twin.shelf.contents.update(self.shelf.contents)
        twin.boot(self.world.now)
        self.has_split = True
        self.world.enter(twin)
        for other in [other for other in self.world.links[self].values() if other not in keep]:
            self.world.unlink(self, other)
            self.world.link(twin, other)
        return twin


class _Eager(Consent):
    def is_given(self, attempt: Attempt) -> bool:
        approvers = authors(attempt.succession.approvals)
        return self._node.key in attempt.voters and (not attempt.succession.is_fresh or self._node.key in approvers)

    def knows_graph(self, attempt: Attempt) -> bool:
        return True

    def has_given_up(self, succession: Succession) -> bool:
        return False


class _Schemer(Convenor):
    """Freezes every attempt that it is made to propose, and does nothing else."""

    def __init__(self, node: Participant) -> None:
        super().__init__(node, node.patience, node.keyring)
        self._freezers: dict[Attempt, Freezer] = {}

    @property
    def job(self) -> PlanJob | None:
        return next((one.job for one in self._freezers.values() if one.job and one.job.result is None), None)

    def advance(self) -> None:
        for attempt in list(self._node.archive.rounds.attempts.values()):
            if attempt.convenor == self._node.key and not attempt.freezes and not attempt.cancels:
                with suppress(Refusal):
                    self._freezers.setdefault(attempt, Freezer(self._node, attempt)).advance()


class _Shameless(Participant):
    def __init__(self, cheat: Cheat, history: History, members: Members | None, now: float) -> None:
        super().__init__(cheat.identity, history, members, now)
        self._cheat = cheat

    @property
    def may_sign(self) -> bool:
        """The honest code cannot go on from a void record or a fork, so a cheat that is caught only relays."""
        void = any(self.archive.logs[record].author == self.key for record in self.archive.void)
        return super().may_sign and not void

    def write(self, body: K) -> Record[K]:
        chosen = self._cheat.tactic(self._cheat, body)
        if chosen is None or (record := self._cheat.sign(chosen, self.archive)).id in self.archive.void:
            raise _Holds
        return cast(Record[K], record)
