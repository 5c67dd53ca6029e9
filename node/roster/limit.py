"""Keeping a roster within what its machine can hold. `most` is None on a computer."""

from node.roster.kinds import RosterKind
from protocol.words.findings import Obstacle


def refuse_too_many(entries: int, most: int | None) -> None:
    if most is not None and entries > most:
        raise Obstacle(RosterKind.TOO_MANY, most=most)


def refuse_far_too_many(rows: int, most: int | None) -> None:
    """Before repeats and rows that are no people have been left out."""
    refuse_too_many(rows // 2, most)
