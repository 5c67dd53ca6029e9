"""Which messages are owed to whom."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from node.roster.answers import Answer
from node.roster.records import Member
from node.seats.holders import HeldSeat, Holder
from node.seats.letters import Letter, letter_for, reserve_letter
from node.seats.reserves import RESERVE, Reserve
from node.stored_node import StoredNode

Purpose = Literal["seat", "reminder", "reserve"]


@dataclass(frozen=True)
class Errand:
    purpose: Purpose
    member: Member
    draw: bytes
    seats: list[bytes]
    assemblies: list[str]
    # Why their present address was refused for good.
    trouble: str | None
    letter: Callable[[], Letter]

    @property
    def id(self) -> str:
        return f"{self.purpose} {self.draw.hex()[:16]} {self.member.id}"

    @property
    def can_go(self) -> bool:
        return bool(self.member.email) and not self.trouble


def to_tell(node: StoredNode, holder: Holder) -> Errand | None:
    return _errand(node, "seat", holder, [seat for seat in holder.awaited if seat.answer.told_at is None])


def to_remind(node: StoredNode, holder: Holder, is_late: Callable[[float], bool]) -> Errand | None:
    """One reminder covers every seat that they have been told of. `is_late` is given the moment of a telling."""
    told = [(seat, at) for seat in holder.awaited if (at := seat.answer.told_at) and not seat.answer.reminded_at]
    return _errand(node, "reminder", holder, [seat for seat, _ in told] if any(is_late(at) for _, at in told) else [])


def to_ask(node: StoredNode, reserve: Reserve) -> Errand | None:
    if reserve.is_asked:
        return None
    member, names = reserve.member, [node.protocol.charter.name]
    trouble = _trouble(member, [reserve.answer])
    return Errand("reserve", member, reserve.draw, [RESERVE], names, trouble, lambda: reserve_letter(node, member))


def trouble_text(member: Member, reply: str) -> str:
    """It names the address, so that a corrected one is tried."""
    return f"{member.email}: {reply}"


def _trouble(member: Member, answers: list[Answer]) -> str | None:
    return next((one.trouble for one in answers if (one.trouble or "").startswith(trouble_text(member, ""))), None)


def _errand(node: StoredNode, purpose: Purpose, holder: Holder, seats: list[HeldSeat]) -> Errand | None:
    def letter() -> Letter:
        return letter_for(node, holder, seats, is_reminder=purpose == "reminder")

    keys, names = [seat.id for seat in seats], [seat.name for seat in seats]
    trouble = _trouble(holder.member, [seat.answer for seat in seats])
    return Errand(purpose, holder.member, holder.draw, keys, names, trouble, letter) if seats else None
