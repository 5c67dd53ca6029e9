"""The message that asks a member, in the community's language."""

from dataclasses import dataclass
from typing import Any

from node.roster.details.identity import as_spoken
from node.roster.records import Member
from node.seats.holders import HeldSeat, Holder
from node.seats.kinds import LetterKind
from node.seats.lapsing import answer_by
from node.seats.links import link_of
from node.seats.preferences import preferences
from node.stored_node import StoredNode
from node.words.zones import LocalTime, local_time
from protocol.words.findings import found


@dataclass(frozen=True)
class Letter:
    """All of it is plain text."""

    language: str
    subject: str
    text: str
    # For an SMS. It leaves the invitations to the link.
    short: str
    link: str | None
    # The seats that it asks for, to be noted as told once it has gone.
    seats: list[bytes]


def letter_for(
    node: StoredNode, holder: Holder, only: list[HeldSeat] | None = None, *, is_reminder: bool = False
) -> Letter:
    """Asks for every seat that they have not accepted, or `only` for some of them."""
    pen, seats = _Pen(node, holder.member), only or holder.awaited
    names = [seat.name for seat in seats]
    subject = pen.say(LetterKind.REMINDER_SUBJECT if is_reminder else LetterKind.SUBJECT, assemblies=names)
    picked, about = pen.say(LetterKind.PICKED, assemblies=names), [pen.about(seat.key, seat.name) for seat in seats]
    deadline = [pen.say(LetterKind.DEADLINE, date=due) for due in _deadline(node, holder)]
    short = [*deadline, pen.say(LetterKind.ANSWER_BRIEFLY), pen.link] if pen.link else [pen.request(), *deadline]
    text = pen.page(picked, *about, pen.request(), *deadline)
    return Letter(pen.language, subject, text, " ".join([picked, *short]), pen.link, [seat.id for seat in seats])


def reserve_letter(node: StoredNode, member: Member) -> Letter:
    pen, name = _Pen(node, member), node.protocol.charter.name
    subject = pen.say(LetterKind.RESERVE_SUBJECT, community=name)
    text = pen.page(pen.say(LetterKind.RESERVE, community=name), pen.about(node.home.key, name), pen.request())
    return Letter(pen.language, subject, text, f"{subject} {pen.request()}", pen.link, [])


def _deadline(node: StoredNode, holder: Holder) -> list[LocalTime]:
    """The earliest, if there is any. For a seat that this letter tells of, the time starts now."""
    wanted = preferences(node)
    within = wanted.answer_within
    every = sorted(answer_by(node, seat) or node.clock() + within for seat in holder.awaited) if within else []
    return [local_time(due, wanted.time_zone) for due in every[:1]]


class _Pen:
    """The parts of a letter to one member."""

    def __init__(self, node: StoredNode, member: Member) -> None:
        self._node, self._name, self._community = node, as_spoken(member.name), node.protocol.charter.name
        self.language, self.link = preferences(node).language, link_of(node, member.id)

    def say(self, kind: LetterKind, **values: Any) -> str:
        from node.words.speaker import speaker  # Babel is slow to load.

        return speaker(self.language).plain(found(kind, **values))

    def request(self) -> str:
        if self.link:
            return f"{self.say(LetterKind.ANSWER_AT)}\n{self.link}"
        return self.say(LetterKind.ANSWER_STEWARD, community=self._community)

    def about(self, assembly: bytes, name: str) -> str:
        """Indented, so that another steward's text cannot pass for the letter's own."""
        text = self._node.tower.invitation_of(assembly)
        said = (
            text.purpose and self.say(LetterKind.PURPOSE, text=text.purpose),
            text.when and self.say(LetterKind.WHEN, text=text.when),
            text.where and self.say(LetterKind.WHERE, text=text.where),
            text.takes and self.say(LetterKind.TAKES, text=text.takes),
            text.pays and self.say(LetterKind.PAYS, text=text.pays),
            text.contact and self.say(LetterKind.CONTACT, text=text.contact),
        )
        lines = [line for one in said for line in one.splitlines()]
        return "\n  ".join([name, *lines]) if lines else ""

    def page(self, *paragraphs: str) -> str:
        greeting = self.say(LetterKind.GREETING if self._name else LetterKind.PLAIN_GREETING, name=self._name)
        return "\n\n".join(filter(None, [greeting, *paragraphs, self._community])) + "\n"
