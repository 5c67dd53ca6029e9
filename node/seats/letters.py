"""The message that asks a member, in the community's language."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from node.roster.records import Member
from node.seats.holders import HeldSeat, Holder
from node.seats.kinds import LetterKind
from node.seats.lapsing import answer_by
from node.seats.links import link_of
from node.seats.preferences import preferences
from node.stored_node import StoredNode
from node.words.zones import LocalTime, local_time
from protocol.graph.invitations import InvitationText
from protocol.words.findings import Finding, found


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
    say, seats, link = _voice(node), only or holder.awaited, link_of(node, holder.member.id)
    names = [seat.name for seat in seats]
    subject = found(LetterKind.REMINDER_SUBJECT if is_reminder else LetterKind.SUBJECT, assemblies=names)
    picked = say(found(LetterKind.PICKED, assemblies=names))
    about = [_about(node, seat.key, seat.name) for seat in seats]
    deadline = [say(found(LetterKind.DEADLINE, date=due)) for due in _deadline(node, holder)]
    request = _request(node, link)
    short = [picked, *deadline, say(found(LetterKind.ANSWER_BRIEFLY)), link] if link else [picked, request, *deadline]
    text = _page(node, holder.member, [picked, *about, request, *deadline])
    return Letter(preferences(node).language, say(subject), text, " ".join(short), link, [one.id for one in seats])


def reserve_letter(node: StoredNode, member: Member) -> Letter:
    say, name = _voice(node), node.protocol.charter.name
    link = link_of(node, member.id)
    why, subject = found(LetterKind.RESERVE, community=name), found(LetterKind.RESERVE_SUBJECT, community=name)
    request = _request(node, link)
    text = _page(node, member, [say(why), _about(node, node.home.key, name), request])
    return Letter(preferences(node).language, say(subject), text, f"{say(subject)} {request}", link, [])


def _request(node: StoredNode, link: str | None) -> str:
    if link:
        return f"{_voice(node)(found(LetterKind.ANSWER_AT))}\n{link}"
    return _voice(node)(found(LetterKind.ANSWER_STEWARD, community=node.protocol.charter.name))


def _deadline(node: StoredNode, holder: Holder) -> list[LocalTime]:
    """The earliest, if there is any. For a seat that this letter tells of, the time starts now."""
    wanted = preferences(node)
    within = wanted.answer_within
    every = sorted(answer_by(node, seat) or node.clock() + within for seat in holder.awaited) if within else []
    return [local_time(due, wanted.time_zone) for due in every[:1]]


def _page(node: StoredNode, member: Member, paragraphs: Iterable[str]) -> str:
    greeting = found(LetterKind.GREETING, name=member.name) if member.name else found(LetterKind.PLAIN_GREETING)
    return "\n\n".join(filter(None, [_voice(node)(greeting), *paragraphs, node.protocol.charter.name])) + "\n"


def _about(node: StoredNode, assembly: bytes, name: str) -> str:
    """Indented, so that another steward's text cannot pass for the letter's own."""
    said = map(_voice(node), _particulars(node.tower.invitation_of(assembly)))
    lines = [line for one in said for line in one.splitlines()]
    return "\n  ".join([name, *lines]) if lines else ""


def _particulars(text: InvitationText) -> list[Finding]:
    every = [
        found(LetterKind.PURPOSE, text=text.purpose),
        found(LetterKind.WHEN, text=text.when),
        found(LetterKind.WHERE, text=text.where),
        found(LetterKind.TAKES, text=text.takes),
        found(LetterKind.PAYS, text=text.pays),
        found(LetterKind.CONTACT, text=text.contact),
    ]
    return [one for one in every if one.values["text"]]


def _voice(node: StoredNode) -> Callable[[Finding], str]:
    from node.words.speaker import speaker  # Babel is slow to load.

    return speaker(preferences(node).language).plain
