"""The small pictures: a QR code, and an assembly's seats as a chamber."""

import math
from typing import NamedTuple

_QUIET_MODULES = 4
_INNER_RADIUS, _OUTER_RADIUS = 42, 88


class QrCode(NamedTuple):
    size: int
    path: str


class Seat(NamedTuple):
    x: float
    y: float
    radius: float


def qr_code(text: str) -> QrCode:
    import segno  # The page that checks a record does without it.

    matrix = segno.make(text, error="l", micro=False).matrix
    squares = (
        f"M{x + _QUIET_MODULES} {y + _QUIET_MODULES}h1v1h-1z"
        for y, row in enumerate(matrix)
        for x, dark in enumerate(row)
        if dark
    )
    return QrCode(len(matrix) + 2 * _QUIET_MODULES, "".join(squares))


def chamber(seats: int) -> list[Seat]:
    """Seats in half circles around (0, 0), from left to right."""
    rows = max(1, round(math.sqrt(seats / 4.5)))
    gap = (_OUTER_RADIUS - _INNER_RADIUS) / max(1, rows - 1)
    radii = [_OUTER_RADIUS - row * gap * (0.65 if rows == 2 else 1) for row in range(rows)]
    places: list[tuple[float, float]] = []
    for row, radius in enumerate(radii):
        count = round((seats - len(places)) * radius / sum(radii[row:]))
        places += [(math.pi * (place + 0.5) / count, radius) for place in range(count)]
    size = min(14, 0.4 * gap, 0.4 * math.pi * sum(radii) / max(1, seats))
    return [
        Seat(round(-radius * math.cos(angle), 1), round(-radius * math.sin(angle), 1), round(size, 1))
        for angle, radius in sorted(places)
    ]
