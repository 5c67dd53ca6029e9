"""Those next in line for our own assembly. What they say is only noted: the order is the lottery's."""

from dataclasses import dataclass
from itertools import islice

from node.roster.answers import Answer
from node.roster.records import Member
from node.roster.statuses import ACTIVE
from node.seats.holders import holders
from node.seats.kinds import MailKind
from node.stored_node import StoredNode
from protocol.terms.outcome import FullOutcome
from protocol.words.findings import Obstacle

# Stands for a seat's key among a member's answers.
RESERVE = b"reserve"
MOST_RESERVES = 200


@dataclass(frozen=True)
class Reserve:
    member: Member
    draw: bytes
    answer: Answer

    @property
    def is_asked(self) -> bool:
        return self.answer.told_at is not None

    @property
    def would_serve(self) -> bool | None:
        return None if self.answer.would_serve is None else bool(self.answer.would_serve)


@dataclass(frozen=True)
class ReserveAnswer:
    id: str
    name: str
    would_serve: bool | None


def next_in_line(node: StoredNode, count: int) -> list[Reserve]:
    if not 0 <= count <= MOST_RESERVES:
        raise Obstacle(MailKind.TOO_MANY_RESERVES, most=MOST_RESERVES)
    if not (root := node.own_outcome()) or not (roster := node.roster):
        return []
    members = (roster.get(member.hex()) for member in root.in_line(node.home.key))
    # The link of someone who still sits above from an earlier draw asks about that seat.
    seated = {one.member.id for one in holders(node)} if node.tower.stacks()[1:] else set()
    staying = (member for member in members if member and member.status == ACTIVE and member.id not in seated)
    return [_reserve(node, root, member) for member in islice(staying, count)]


def listed_reserves(node: StoredNode, only: str | None = None) -> list[Reserve]:
    """Those whom the steward has had asked, in that order, and who have not been called to a seat since."""
    if not (root := node.own_outcome()) or not (roster := node.roster):
        return []
    if not (listed := [one for one in roster.answers.members_for(root.draw.id, RESERVE) if only in (None, one)]):
        return []
    key = node.home.key
    called = set(root.own_ids(key, root.assemblies()[key]).values())
    called.update(one.body.member for one in root.vacancies if one.author == key)
    members = (roster.get(one) for one in listed if bytes.fromhex(one) not in called)
    return [_reserve(node, root, member) for member in members if member and member.status == ACTIVE]


def asked_reserve(node: StoredNode, member: str) -> Reserve | None:
    return next((one for one in listed_reserves(node, member) if one.is_asked), None)


def note_asked(node: StoredNode, reserve: Reserve) -> None:
    if node.roster:
        node.roster.answers.note(reserve.member.id, reserve.draw, [RESERVE], "told_at", node.clock())


def answer_as_reserve(node: StoredNode, reserve: Reserve, *, would_serve: bool) -> None:
    if node.roster:
        node.roster.answers.note_would_serve(reserve.member.id, reserve.draw, RESERVE, would_serve)


def reserve_answers(node: StoredNode) -> list[ReserveAnswer]:
    asked = (one for one in listed_reserves(node) if one.is_asked)
    return [ReserveAnswer(one.member.id, one.member.label, one.would_serve) for one in asked]


def _reserve(node: StoredNode, root: FullOutcome, member: Member) -> Reserve:
    answers = node.roster.answers.of(member.id, root.draw.id) if node.roster else {}
    return Reserve(member, root.draw.id, answers.get(RESERVE, Answer()))
