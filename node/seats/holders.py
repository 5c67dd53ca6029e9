"""Our members who hold seats, and how each seat stands."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from node.roster.answers import Answer, Event
from node.roster.records import Member
from node.seats.askers import asker
from node.seats.links import own_address
from node.seats.waiting import stored_waits
from node.stored_node import StoredNode
from protocol.sync.boxes import node_of, seat_id
from protocol.terms.outcome import FullOutcome


@dataclass(frozen=True)
class HeldSeat:
    id: bytes
    name: str
    # Our draw on which it rests, and the id that they go by there. For a head's seat that may be a past one.
    root: FullOutcome
    person: bytes
    # The nodes on whose assemblies it rests, and its own.
    under: set[bytes]
    ends: int
    # The lottery gave it at once, and not to fill a vacancy.
    is_drawn: bool
    answer: Answer

    @property
    def key(self) -> bytes:
        return node_of(self.id)

    def rests_on(self, lower: "HeldSeat") -> bool:
        """Whether giving up the other costs this one too."""
        return self.root is lower.root and lower.key in self.under

    @property
    def is_accepted(self) -> bool:
        return self.answer.accepted_at is not None


@dataclass(frozen=True)
class Holder:
    member: Member
    # Our present one.
    draw: bytes
    # Those that we ask for, from the bottom up.
    seats: list[HeldSeat]
    # Those that another of their communities asks for. An answer to them counts only there.
    elsewhere: list[HeldSeat] = field(default_factory=list)

    @property
    def awaited(self) -> list[HeldSeat]:
        return [seat for seat in self.seats if not seat.is_accepted]

    @property
    def held(self) -> list[HeldSeat]:
        return [*self.seats, *self.elsewhere]

    @property
    def trouble(self) -> str | None:
        """Why they could not be told."""
        return next(filter(None, (seat.answer.trouble for seat in self.awaited)), None)


def holders(node: StoredNode, only: str | None = None) -> list[Holder]:
    """Those of whom we ask a seat. The member named by `only` is listed even if others ask for all of theirs."""
    root, roster = node.own_outcome(), node.roster
    if not root or not roster:
        return []
    held: dict[str, list[tuple[HeldSeat, bool]]] = {}
    for member_id, seat, is_ours in _seats(node, only):
        held.setdefault(member_id, []).append((seat, is_ours))
    found, accepted_before = [], roster.answers.accepted_in_release_1(root.draw.id)
    for member in filter(None, map(roster.get, held)):
        answers, holder = roster.answers.of(member.id, root.draw.id), Holder(member, root.draw.id, [])
        for seat, is_ours in held[member.id]:
            (holder.seats if is_ours else holder.elsewhere).append(replace(seat, answer=answers.get(seat.id, Answer())))
        if member.id in accepted_before:
            shown, seats = surely_shown(node, holder), holder.seats
            seats[:] = [replace(one, answer=Answer(accepted_at=0)) if one.id in shown else one for one in seats]
        if holder.seats or only:
            found.append(holder)
    return found


def _seats(node: StoredNode, only: str | None) -> Iterator[tuple[str, HeldSeat, bool]]:
    """Each with its member, and whether it is we who ask for it."""
    own = node.home.key
    for at, stack in node.tower.today().items():
        sitting, outcome = stack.sitting, stack.sitting.drawn_in[at]
        if not (root := sitting.root_of(own)):
            continue
        ours = root.own_ids(own, stack.seated[at]).items()
        if not (wanted := {person: member.hex() for person, member in ours if only in (None, member.hex())}):
            continue
        under, drawn = sitting.nodes_under(at), set(outcome.drawn[at])
        ends = (outcome if outcome.draw.head else root).draw.ends
        for person, member in wanted.items():
            seat = HeldSeat(
                seat_id(at, outcome.draw), sitting.names[at], root, person, under, ends, person in drawn, Answer()
            )
            yield member, seat, not root.is_shared(person) or asker(sitting, stack.seated, person, at) == own


def last_given_up(node: StoredNode, member: str) -> str | None:
    """The reason of their latest vacancy in this term, be it for a head's seat that rests on an earlier one."""
    own, index = node.home.key, node.archive.logs.index
    roots = [root for stack in node.tower.stacks() if (root := stack.sitting.root_of(own))]
    theirs = []
    for root in reversed(roots):
        person = root.electorate.find(own, bytes.fromhex(member))
        ids = {} if person is None else root.electorate.ids(person)
        theirs += [one for one in root.vacancies if ids.get(one.author) == one.body.member]
    recent = [one for one in theirs if index[one.id] > index[roots[0].draw.record.id]]
    return recent[-1].body.reason if recent else None


def holder_of(node: StoredNode, member: str) -> Holder | None:
    return next(iter(holders(node, member)), None)


def surely_shown(node: StoredNode, holder: Holder) -> list[bytes]:
    """What an acceptance covers if it does not say: the seats that a member has had from the moment they had any."""
    graph = node.archive.rounds.draws[holder.draw].graph
    return [seat.id for seat in holder.seats if seat.key == node.home.key or (seat.is_drawn and seat.key in graph)]


def note(node: StoredNode, holder: Holder, event: Event, shown: list[bytes] | None = None) -> None:
    """For the seats that were shown and are still held; all that are held, if none are named."""
    if node.roster:
        seats = [seat.id for seat in holder.seats if shown is None or seat.id in shown]
        if event == "told_at" and (moved := [key for key in _with_stale_links(node, holder) if key in seats]):
            node.roster.answers.start_afresh(holder.member.id, holder.draw, moved)
        node.roster.answers.note(holder.member.id, holder.draw, seats, event, node.clock())


def _with_stale_links(node: StoredNode, holder: Holder) -> list[bytes]:
    address = own_address(node)
    stale = {told_at for told_at, wait in stored_waits(node).items() if wait.is_stale(address)}
    return [seat.id for seat in holder.awaited if seat.answer.told_at in stale]
