"""Peeling rows off the targets, as in the proof of Caratheodory's theorem.

What is still owed is a point of the narrow model's polytope, scaled by the weight still to give. Find an integer
point on the smallest face that holds it, and give that row all the weight that keeps the remainder inside. One more
inequality is then tight, so there are at most as many rows as cells. The polytope is not integral, and a face may
hold no integer point. That is a dead end, from which the peeler can go back and try another way.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from selection.stream import Stream
from selection.table.check import MAX_WEIGHT, TOLERANCE
from selection.table.face import Face
from selection.table.layout import Layout, Row
from selection.table.model import Floats, Integers, Model
from selection.table.rows import row_after
from selection.table.solver import Deadline

_NOISE = 4096  # slacks are rounded one by one, so those that should vanish together differ by some units


class _Checkpoint(NamedTuple):
    rows: int
    weight_left: int
    slack: Integers
    point: Integers


class Peeler:
    def __init__(self, layout: Layout, model: Model, deadline: Deadline, progress: Callable[[float], None]) -> None:
        self.rows: list[Row] = []
        self._program, self._deadline, self._progress = model.program, deadline, progress
        self._groups = np.unique([group for _, group in layout.cells], return_inverse=True)[1]
        most_seats = max(map(layout.federation.seats, layout.nodes))
        self._weight_left = min(MAX_WEIGHT, 2**62 // most_seats)
        self._negligible = int(self._weight_left * min(Fraction(1), min(model.targets)) * TOLERANCE / 10)
        self._noise = min(_NOISE, self._negligible // 16)
        self._slack = _scaled_slack(model, self._weight_left)
        self._point = np.zeros(len(layout.cells), np.int64)
        self._checkpoints: list[_Checkpoint] = []

    def peel(self, attempt: int) -> bool:
        """Add rows until the table is complete or at a dead end, and say whether it is complete."""
        costs, face = self._costs(attempt), None
        while self._weight_left > self._negligible:
            if not self._checkpoints or 2 * self._weight_left <= self._checkpoints[-1].weight_left:
                self._checkpoints.append(_Checkpoint(len(self.rows), self._weight_left, self._slack, self._point))
            self._deadline.seconds_left()
            tight = self._slack <= self._noise
            if face is None or not face.narrow(tight):
                face = Face(self._program, tight, costs, self._deadline)
            if (point := face.integer_point(self._point)) is None:
                return False
            self._take(point)
            self._progress(face.fraction_fixed)
        return True

    def go_back(self, halvings: int) -> None:
        """Take back rows until about 2 ** halvings times as much weight is left."""
        del self._checkpoints[max(1, len(self._checkpoints) - halvings) :]
        rows, self._weight_left, self._slack, self._point = self._checkpoints.pop()
        del self.rows[rows:]

    def _take(self, point: Integers) -> None:
        program = self._program
        spent = np.concatenate([program.surplus(point), point - program.lower, program.upper - point])
        spending = np.flatnonzero(spent)
        weight = max(1, int((self._slack[spending] // spent[spending]).min(initial=self._weight_left)))
        self.rows.append(row_after(self._point, point, weight))
        self._slack = self._slack - weight * spent
        self._weight_left -= weight
        self._point = point

    def _costs(self, attempt: int) -> Floats:
        """One order of the classes for all nodes, so that a child seats a class while its parents do.

        A child that spends a class's seats too early is tied to its parents from then on, and ties make dead ends.
        """
        stream, classes, cells = Stream(b"", "peel", attempt), int(self._groups.max()) + 1, len(self._groups)
        order = np.fromiter(stream.order(classes), float)
        tie_break = np.fromiter(stream.order(cells), float)
        return np.asarray(order[self._groups] / classes + tie_break / (100 * cells), np.float64)


def _scaled_slack(model: Model, weight: int) -> Integers:
    """How far the targets are inside each constraint, each lower bound and each upper bound, times the weight."""
    program, guard_bits = model.program, 32
    scale = weight << guard_bits
    scaled = np.array([target.numerator * scale // target.denominator for target in model.targets], object)
    surplus = -scale * program.least.astype(object)
    np.add.at(surplus, program.constraint, program.coefficient * scaled[program.variable])
    bounds = [scaled - scale * program.lower.astype(object), scale * program.upper.astype(object) - scaled]
    return np.asarray((np.concatenate([surplus, *bounds]) + 2**guard_bits // 2) >> guard_bits, np.int64)
