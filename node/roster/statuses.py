"""Whether a member is in the draw."""

import re
from unicodedata import normalize

from node.roster.kinds import RosterKind
from node.roster.remarks import Reason, RemarkKind
from protocol.words.findings import Obstacle

ACTIVE, PENDING, INELIGIBLE, OPTED_OUT = STATUSES = ("active", "pending", "ineligible", "opted-out")


def status_word(cell: str) -> str:
    return re.sub(r"[\s_.-]", "", normalize("NFKC", cell).casefold())


def checked_status(text: str) -> str:
    for status in STATUSES:
        if status_word(text) == status_word(status):
            return status
    raise Obstacle(RosterKind.BAD_STATUS, text=text, statuses=", ".join(STATUSES))


class StatedStatus(str):
    """A status that one row of a file gives, with the reason."""

    reason: Reason | None
    is_final: bool  # No other row of theirs outweighs it, as with a death. A lapse is not final.

    def __new__(cls, status: str, reason: Reason | None = None, is_final: bool = False) -> "StatedStatus":
        stated = super().__new__(cls, status)
        stated.reason, stated.is_final = reason, is_final
        return stated


def strictest(*statuses: str) -> str:
    """What several columns of one row come to."""
    return max(statuses, key=lambda one: (STATUSES.index(one), _is_final(one), isinstance(one, StatedStatus)))


def of_two_rows(one: str, other: str) -> str:
    """What two rows of one person come to. A row that says they are current outweighs one that has lapsed."""
    if _is_final(one) or _is_final(other):
        return strictest(one, other)
    # A plain string is only what is assumed when a row says nothing.
    said = [status for status in (one, other) if isinstance(status, StatedStatus)]
    best = min(said, key=STATUSES.index) if said else strictest(one, other)
    if len(said) == 2 and one != other and best == ACTIVE:
        return StatedStatus(ACTIVE, RemarkKind.CURRENT_ELSEWHERE.of(max(said, key=STATUSES.index).reason))
    return best if one != other or not said else max(said, key=lambda status: len(str(status.reason or "")))


def _is_final(status: str) -> bool:
    return status.is_final if isinstance(status, StatedStatus) else status == OPTED_OUT
