"""A circle's draw: from its children's offers, and as their updates have changed it.

Each child keeps the seats that it won. Who holds them is worked out afresh from its latest word, so it gains nothing
by how it orders or batches its updates.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Offer, Resignation, Update
from protocol.people.electorate import Electorate
from protocol.rounds.draw import Draw
from protocol.rounds.offers import Offers
from protocol.terms.outcome import Assemblies, Changes, FullOutcome, Loss, Outcome
from protocol.terms.stacked import StackedOutcome, one_step
from protocol.words.findings import Obstacle
from protocol.words.layers import Layer
from selection import Federation, Plan


def fair_seats(graph: Graph, head: bytes, offers: Mapping[bytes, Record[Offer]]) -> int:
    """The head's own number, unless that would make a chance higher there than in some child."""
    summaries = [one.body.summary for one in offers.values() if one.body.summary.population]
    people = sum(one.population for one in summaries)
    return min(graph.charter(head).seats, people, *(len(one.members) * people // one.population for one in summaries))


def federation_of(graph: Graph, head: bytes, offers: Mapping[bytes, Record[Offer]]) -> Federation:
    people = dict.fromkeys(graph.children[head], 0) | {key: one.body.summary.population for key, one in offers.items()}
    if sum(people.values()) > limits.POPULATION:
        largest = max(people, key=lambda child: (people[child], graph.names[child]))
        raise Obstacle(Layer.TOO_MANY_PEOPLE, who=graph.named([largest]), people=people[largest])
    seats = {key: len(one.body.summary.members) for key, one in offers.items()}
    seats[head] = fair_seats(graph, head, offers)
    return one_step(graph, head, people, {key: seats.get(key) or 1 for key in (head, *people)})


@dataclass
class _Child:
    """As its updates so far have left it."""

    sitting: tuple[bytes, ...]
    holders: list[bytes]
    # Its members as drawn, by ticket.
    reserves: list[bytes]
    gone: set[bytes] = field(default_factory=set)
    # Why each who will not sit in the head will not.
    reasons: dict[bytes, str] = field(default_factory=dict)


@dataclass
class _Replay:
    updates: Changes
    children: dict[bytes, _Child]
    # The head's members with their children, in the order in which they took their seats.
    seated: dict[tuple[bytes, bytes], None]
    losses: dict[bytes, list[Loss]]


class CircleOutcome(StackedOutcome):
    def __init__(self, draw: Draw, seed: bytes, electorate: Electorate, plan: Plan, offers: Offers) -> None:
        super().__init__(draw, seed, electorate, plan)
        self.head = draw.head or b""
        self._offers = offers
        self._replay: _Replay | None = None

    @property
    def roots(self) -> list[FullOutcome]:
        return []

    @property
    def changes(self) -> Changes:
        updates = (one for offer in self.draw.offers.values() for one in self._offers.updates.get(offer.id, []))
        return tuple(sorted(updates, key=lambda one: (one.body.turn, one.author, one.place)))

    @cached_property
    def drawn(self) -> Assemblies:
        offered = {child: self._offered(child) for child in self.graph.children[self.head]}
        return offered | {self.head: tuple(dict.fromkeys(member for _, member in self._winners))}

    def published(self, key: bytes) -> tuple[bytes, ...]:
        """A child's are in its offer."""
        return self.drawn[key] if key == self.head else ()

    def rests_on(self, child: bytes, lower: Outcome) -> bool:
        offer = self.draw.offers.get(child)
        return lower.draw is self.draw or (offer is not None and offer.body.summary.draw == lower.draw.id)

    def losses(self, changes: Changes | None = None) -> dict[bytes, list[Loss]]:
        replayed = self._replayed(self.changes if changes is None else changes)
        return {key: list(lost) for key, lost in replayed.losses.items()}

    def resignations_above(self, changes: Changes) -> list[Resignation]:
        """A child speaks only for those who have sat here through it, and who do not sit through another."""
        replayed = self._replayed(changes)
        sat = {*replayed.seated, *((one.declared_by, one.person) for one in replayed.losses[self.head])}
        seats = Counter(member for _, member in replayed.seated)
        return [
            one
            for update in changes
            for one in update.body.resigned
            if one.start not in (None, self.head)
            and (update.author, one.member) in sat
            and seats[one.member] == ((update.author, one.member) in replayed.seated)
        ]

    def sharing_children(self) -> list[bytes]:
        """Those that have at some time listed an id that another has too."""
        listed = {child: set(self._offered(child)) for child in self.draw.offers}
        for update in self.changes:
            listed[update.author].update(update.body.replacements)
        times = Counter(member for members in listed.values() for member in members)
        return [child for child, members in listed.items() if any(times[member] > 1 for member in members)]

    def _offered(self, child: bytes) -> tuple[bytes, ...]:
        return self.draw.offers[child].body.summary.members if child in self.draw.offers else ()

    @cached_property
    def _winners(self) -> list[tuple[bytes, bytes]]:
        """Each with its child."""
        return [(child, self._offered(child)[place]) for child, place in self._places_won(self.head)]

    @cached_property
    def _won(self) -> dict[bytes, list[bytes]]:
        won: dict[bytes, list[bytes]] = {child: [] for child in self.draw.offers}
        for child, member in self._winners:
            won[child].append(member)
        return won

    def _refilled(self, changes: Changes) -> Assemblies:
        replayed = self._replayed(changes)
        seated = tuple(dict.fromkeys(member for _, member in replayed.seated))
        return self.drawn | {key: child.sitting for key, child in replayed.children.items()} | {self.head: seated}

    def _replayed(self, updates: Changes) -> _Replay:
        """One more update costs one step."""
        replay = self._replay
        if replay is None or updates[: len(replay.updates)] != replay.updates:
            replay = self._replay = _Replay((), {}, dict.fromkeys(self._winners), {key: [] for key in self.drawn})
        for update in updates[len(replay.updates) :]:
            self._apply(replay, update)
        replay.updates = updates
        return replay

    def _apply(self, replay: _Replay, update: Record[Update]) -> None:
        key, offered, won = update.author, self._offered(update.author), self._won[update.author]
        if key not in replay.children:
            reserves = sorted(offered, key=lambda member: digest_of("ticket", self.seed, member))
            replay.children[key] = _Child(offered, won, reserves)
        child = replay.children[key]
        for one in update.body.resigned:
            if one.start is None and one.member not in child.gone:
                child.gone.add(one.member)
                replay.losses[key].append(Loss(one.member, one.reason, key, update.id))
            if one.start in (None, self.head):
                child.reasons.setdefault(one.member, one.reason)
        listed = dict.fromkeys([*offered, *update.body.replacements])
        child.sitting = tuple(member for member in listed if member not in child.gone)[: len(offered)]

        willing = set(child.sitting) - child.reasons.keys()
        line = [member for member in dict.fromkeys([*won, *child.reserves, *child.sitting]) if member in willing]
        before, child.holders = child.holders, line[: len(won)]
        for member in (one for one in before if one not in child.holders):
            del replay.seated[key, member]
            # A loss goes up by id alone, so a child that copied one could otherwise unseat its owner further up.
            if member in child.reasons and all(member != other for _, other in replay.seated):
                replay.losses[self.head].append(Loss(member, child.reasons[member], key, update.id))
        replay.seated |= dict.fromkeys((key, member) for member in child.holders)
