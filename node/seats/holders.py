"""Our members who hold seats, and how each seat stands."""

from dataclasses import dataclass, field, replace

from node.roster.answers import Answer, Event
from node.roster.records import Member
from node.seats.askers import asker
from node.seats.links import own_address
from node.seats.waiting import stored_waits
from node.stored_node import StoredNode


@dataclass(frozen=True)
class HeldSeat:
    key: bytes
    name: str
    # The lottery gave it at once, and not to fill a vacancy.
    is_drawn: bool
    answer: Answer

    @property
    def is_accepted(self) -> bool:
        return self.answer.accepted_at is not None


@dataclass(frozen=True)
class Holder:
    member: Member
    # The id that they go by in the draw.
    person: bytes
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
    key, sitting, roster = node.home.key, node.sitting(), node.roster
    root = sitting and sitting.root_of(key)
    if not sitting or not root or not roster:
        return []
    seated, found = sitting.assemblies(), []
    everyone = dict.fromkeys(person for assembly in seated.values() for person in assembly)
    accepted_before = roster.answers.accepted_in_release_1(root.draw.id)
    for person, own_id in root.own_ids(key, everyone).items():
        if only in (None, own_id.hex()) and (member := roster.get(own_id.hex())):
            answers = roster.answers.of(member.id, root.draw.id)
            held = [
                HeldSeat(at, sitting.names[at], person in outcome.drawn[at], answers.get(at, Answer()))
                for at, outcome in sitting.drawn_in.items()
                if person in seated[at]
            ]
            is_ours_alone = not root.is_shared(person)
            seats = [seat for seat in held if is_ours_alone or asker(sitting, seated, person, seat.key) == key]
            holder = Holder(member, person, root.draw.id, seats, [seat for seat in held if seat not in seats])
            if member.id in accepted_before:
                shown = surely_shown(node, holder)
                seats[:] = [replace(one, answer=Answer(accepted_at=0)) if one.key in shown else one for one in seats]
            if seats or only:
                found.append(holder)
    return found


def holder_of(node: StoredNode, member: str) -> Holder | None:
    return next(iter(holders(node, member)), None)


def surely_shown(node: StoredNode, holder: Holder) -> list[bytes]:
    """What an acceptance covers if it does not say: the seats that a member has had from the moment they had any."""
    graph = node.archive.rounds.draws[holder.draw].graph
    return [seat.key for seat in holder.seats if seat.key == node.home.key or (seat.is_drawn and seat.key in graph)]


def note(node: StoredNode, holder: Holder, event: Event, shown: list[bytes] | None = None) -> None:
    """For the seats that were shown and are still held; all that are held, if none are named."""
    if node.roster:
        seats = [seat.key for seat in holder.seats if shown is None or seat.key in shown]
        if event == "told_at" and (moved := [key for key in _with_stale_links(node, holder) if key in seats]):
            node.roster.answers.start_afresh(holder.member.id, holder.draw, moved)
        node.roster.answers.note(holder.member.id, holder.draw, seats, event, node.clock())


def _with_stale_links(node: StoredNode, holder: Holder) -> list[bytes]:
    address = own_address(node)
    stale = {told_at for told_at, wait in stored_waits(node).items() if wait.is_stale(address)}
    return [seat.key for seat in holder.awaited if seat.answer.told_at in stale]
