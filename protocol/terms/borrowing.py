"""Which of a head's tosses bear on a circle's draw, and so must outlast the older terms in any record of it."""

from typing import Any

from protocol.ledger.envelope import Record
from protocol.ledger.layer_records import Toss
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive


def offered_by(archive: Archive, draw: Draw | None, child: bytes) -> set[bytes]:
    """The child's draws, up to the one that this draw of the circle used."""
    used = draw.offers.get(child) if draw else None
    return {one.body.summary.draw for one in archive.offers.of(child) if used and one.place <= used.place}


def tosses_since(archive: Archive, last: Draw | None, child: bytes) -> dict[bytes, Record[Toss]]:
    """By draw, from the latest that had been offered by `last`, however many terms the child has sat out."""
    tosses = archive.loans.tosses.get(child, {})
    since = max((tosses[one].position for one in offered_by(archive, last, child) & tosses.keys()), default=-1)
    return {asked: one for asked, one in tosses.items() if one.position >= since}


def loans_since(archive: Archive, last: Draw | None, child: bytes) -> list[Record[Any]]:
    """Those tosses, with their asks and the offers that came of them."""
    tosses = tosses_since(archive, last, child)
    offers = (one for one in archive.offers.of(child) if one.body.summary.draw in tosses)
    return [*tosses.values(), *(archive.logs[one.body.ask] for one in tosses.values()), *offers]
