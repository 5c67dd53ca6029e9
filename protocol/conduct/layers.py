"""One node's behaviour in all its ledgers. It is a `Participant` in each that it has a log in."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from protocol.conduct.consent import Request
from protocol.conduct.edges import neighbour_named
from protocol.conduct.holdings import Holdings, Stored
from protocol.conduct.nesting import check_change, has_been_in_a_draw
from protocol.conduct.offering import Offering, as_child, copy_invitation
from protocol.conduct.participant import Participant, check_charter
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.envelope import Record, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.logs import Beyond
from protocol.ledger.records import Admit, Charter
from protocol.people.tags import Members
from protocol.terms.history import History
from protocol.terms.horizon import lacks_past
from protocol.terms.tower import Circle
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind

Maker = Callable[[Identity, History, Members | None, float], Participant]


def first_records(identity: Identity, charter: Charter, now: float) -> list[Record[Charter]]:
    check_charter(charter)
    circles = [None, identity.key] if charter.no_overlap else [None]
    return [sign_record(identity, None, charter, now, circle) for circle in circles]


class Layers(Holdings):
    def __init__(
        self, identity: Identity, stored: Stored, members: Members | None, now: float, make: Maker = Participant
    ) -> None:
        self.identity = identity
        self._members = members
        self._now = now
        self._make = make
        self._recovering = False
        super().__init__(identity.key, stored)

    def _begin(self) -> None:
        self.participants: dict[Circle, Participant] = {}
        self._offerings: dict[bytes, Offering] = {}
        self._arranged: object = None
        self._take_places()
        self._choose_lender()

    def _choose_lender(self) -> None:
        home, standing = self.home, [head for head, one in self._offerings.items() if one.stands]
        home.lender = None if home.charter.federation or home.graph.edges else min(standing, default=None)

    @property
    def home(self) -> Participant:
        return self.participants.get(self.tower.home) or self.participants[None]

    @property
    def graph(self) -> Graph:
        return self.tower.graph

    @property
    def parents(self) -> list[bytes]:
        return self.graph.parents[self.key]

    @property
    def children(self) -> list[bytes]:
        return self.graph.children[self.key]

    @property
    def above(self) -> list[Participant]:
        """Our part in each circle in which we are or were a child."""
        return [self.participants[head] for head in self._offerings]

    @property
    def recovering(self) -> bool:
        return self._recovering

    @recovering.setter
    def recovering(self, value: bool) -> None:
        self._take_places()
        self._recovering = value
        for one in self.participants.values():
            one.recovering = value

    @property
    def is_at_rest(self) -> bool:
        return all(one.is_at_rest for one in self.participants.values())

    def note_time(self, now: float) -> None:
        self._now = now
        for one in self.participants.values():
            one.now = now

    def advance(self, now: float) -> None:
        """Take every step that is due."""
        self.recalling(partial(self._advance, now))

    def _advance(self, now: float) -> None:
        if not self.is_whole and lacks_past(self.tower):
            raise Beyond
        self.note_time(now)
        state = None
        if self._recovering:
            self._take_places()
        while state != self.tower.state:
            self._arrange()
            home, state = self.home, self.tower.state
            self._choose_lender()
            for offering in (one for head, one in self._offerings.items() if self.participants[head].may_sign):
                if home.may_sign:
                    offering.advance(home)
                    if offering.is_reminded():
                        home.convenor.heed_reminder()
            for one in list(self.participants.values()):
                one.advance(now)
            if len(self.participants) == 1 and self._arranged == self.tower.layout:
                break
        for stack in self.tower.stacks()[1:] if self._members and self.home.may_sign and self.tower.storeys else ():
            if root := stack.sitting.root_of(self.key):
                self.home.seating.release_leavers(root)

    def amend(self, charter: Charter) -> None:
        check_charter(charter)
        old_home = self.home
        if charter.no_overlap != old_home.charter.no_overlap:
            check_change(self.tower, charter)
        old_home.require_may_sign()
        self.participants[None].amend(charter)
        if charter.no_overlap or self.key in self.participants:
            self._enter(self.key, charter).amend(charter)
        if self.home is not old_home:
            copy_invitation(old_home, self.home)

    def accept(self, admit: Record[Admit], shortest_term: int = 0) -> Participant:
        """Become a child. In a circle, call it only when all that the head had is here, or our log could fork."""
        self.home.require_may_sign()
        node = self._enter(admit.circle, as_child(self.tower.charter)) if admit.circle else self.participants[None]
        node.edges.accept(admit, shortest_term)
        return node

    def under(self, parent: bytes) -> Participant:
        """Our part in the ledger that has the edge to a parent."""
        node = self.participants.get(parent)
        return node if node and parent in node.graph else self.participants[None]

    def part(self, text: str, *, parents: bool, children: bool) -> bytes:
        """Cut the edge to the neighbour with this name, fingerprint or key."""
        key = neighbour_named(list(self.participants.values()), text, parents=parents, children=children)
        for one in self.participants.values():
            one.edges.cut(key)
        return key

    def requests(self) -> list[tuple[Participant, Request]]:
        """The draws that wait for this steward. The first is the one that `approve` agrees to."""
        return [(one, request) for one in self.participants.values() for request in one.requests()]

    def approve(self) -> tuple[Participant, Request]:
        node = next((one for one, _ in self.requests()), self.home)
        return node, node.approve()

    def decline(self, member: bytes, start: bytes | None = None, *, lapsed: bool = False) -> None:
        """Every seat, or the one in `start` with all that rest on it, in each draw of ours that seats anyone today."""
        seating, declared = self.home.seating, set()
        stacks = [(one, root) for one in self.tower.stacks() if (root := one.sitting.root_of(self.key))]
        if not stacks:
            raise Obstacle(Kind.NO_SEAT_YET)
        for stack, root in stacks:
            person, seats = root.public_id(self.key, member), stack.sitting.assemblies().items()
            is_held = any(person in seated for at, seated in seats if start in (None, at) and at not in stack.past)
            if is_held and root not in declared:
                declared.add(root)
                seating.declare(root, member, start, lapsed=lapsed)
        if not declared:
            raise Obstacle(Kind.NOT_SEATED, Action.SHOW)

    def _enter(self, circle: bytes, charter: Charter) -> Participant:
        archive = self.tower.hold(circle)
        if self.key not in archive.logs.by_author:
            archive.write(self.identity, charter, self._now)
        self._take_places()
        return self.participants[circle]

    def _take_places(self) -> None:
        for circle, history in self.tower.histories.items():
            if circle not in self.participants and self.key in history.archive.links.charters:
                node = self._make(self.identity, history, None if circle else self._members, self._now)
                node.recovering = self._recovering
                self.participants[circle] = node
                if circle and circle != self.key:
                    self._offerings[circle] = Offering(node, self.tower)

    def _arrange(self) -> None:
        if self._arranged == (layout := self.tower.layout):
            return
        for head in (*(one.head for one in self.tower.storeys), *self._parents_turned_heads()):
            if len(self.tower.histories) <= limits.CIRCLES:
                self.tower.hold(head)
        if self.participants[None].may_sign:
            with suppress(Obstacle):  # A full circle, or a forked log in it, leaves the edge where it is.
                self._move_edges()
            self._arranged = layout

    def _parents_turned_heads(self) -> list[bytes]:
        old = self.participants[None]
        turned = (one for one in old.graph.parents[self.key] if old.graph.charter(one).no_overlap)
        return [one for one in turned if not has_been_in_a_draw(old.archive, one)]

    def _move_edges(self) -> None:
        """A federation that comes to head a circle takes its children there."""
        old, home = self.participants[None], self.home
        if home is not old:
            admitted = {one.body.child for one in home.archive.links.admits if one.author == self.key}
            for child in (one for one in old.graph.children[self.key] if one not in admitted):
                home.edges.admit(child)
        for head in filter(self.tower.histories.__contains__, self._parents_turned_heads()):
            for admit in (one for one in self.tower[head].links.open_admits(self.key) if one.author == head):
                # No steward is asked, so nothing new is agreed.
                self.accept(admit, old.history.agreed_seconds(self.key))
                old.edges.cut(head)
