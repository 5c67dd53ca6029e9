"""The paper's column generation (Section 5): least squares over the rows so far, then a new row along the gradient.

The least squares are kept by Wolfe's nearest-point method (1976), which ends on the target itself, not near it.
"""

from collections.abc import Callable

import numpy as np

from selection.table.check import MAX_WEIGHT, TOLERANCE
from selection.table.layout import Row
from selection.table.model import Floats, Integers, Model
from selection.table.rows import points_of, rows_of
from selection.table.solver import Deadline, Solver

_CLOSE_ENOUGH = float(TOLERANCE) / 5
_ROUNDS_PER_TARGET = 20
_RIDGE = 1e-13  # keeps the equations solvable should two rows coincide


def generate_columns(
    model: Model, start: list[Row], cells: int, deadline: Deadline, tick: Callable[[], None]
) -> tuple[list[Row], bool]:
    """The rows nearest the targets that were found in this model, and whether they meet them."""
    solver, count = Solver(model.program, deadline), len(model.targets)
    if start:
        points = np.tile(model.program.lower[:count], (len(start), 1))
        points[:, :cells] = points_of(start, cells)
        mixture = _Mixture(model, points, np.array([row[0] for row in start], float))
    elif (first := solver.branch()) is not None:
        mixture = _Mixture(model, first[np.newaxis, :count], np.ones(1))
    else:
        return [], False

    for _ in range(_ROUNDS_PER_TARGET * count):
        mixture.settle(deadline)
        if mixture.on_target() or (point := _price(solver, mixture, len(model.program.lower))) is None:
            break
        mixture.add(point)
        tick()
    weights = (mixture.weights / mixture.weights.sum() * (MAX_WEIGHT // 2)).round().astype(np.int64)
    return rows_of(mixture.points[:, :cells], weights.tolist()), mixture.on_target()


class _Mixture:
    """Weighted points. Each coordinate is scaled by the root of its target, so that small classes count too."""

    def __init__(self, model: Model, points: Integers, weights: Floats) -> None:
        self.points = points
        self.weights: Floats = weights / weights.sum()
        self._targets: Floats = np.array(model.targets, float)
        self._scale: Floats = 1 / np.sqrt(self._targets)
        self._offsets: Floats = (points - self._targets) * self._scale
        self._gram = self._offsets @ self._offsets.T

    def error(self) -> Floats:
        return self.weights @ self._offsets

    def gradient(self) -> Floats:
        return self.error() * self._scale

    def on_target(self) -> bool:
        return bool(abs(self.gradient()).max() <= _CLOSE_ENOUGH)  # the gradient is also the relative error

    def advance(self, point: Integers) -> float:
        """How far a point lies towards the targets: 0 if level with the mixture, 1 if level with them."""
        error = self.error()
        return float(1 - error @ ((point - self._targets) * self._scale) / (error @ error))

    def add(self, point: Integers) -> None:
        offset = (point - self._targets) * self._scale
        self.points, self.weights = np.vstack([self.points, point]), np.append(self.weights, 0)
        self._offsets = np.vstack([self._offsets, offset])
        self._gram = np.pad(self._gram, (0, 1))
        self._gram[-1] = self._gram[:, -1] = self._offsets @ offset

    def settle(self, deadline: Deadline) -> None:
        """Move to the least error over these points, dropping those whose weight would turn negative."""
        while True:
            deadline.seconds_left()
            step = self._newton_step()
            falling = np.flatnonzero(self.weights + step < 0)
            if not falling.size:
                self.weights = self.weights + step
                return
            reach = self.weights[falling] / -step[falling]
            kept = np.arange(len(step)) != falling[reach.argmin()]
            self.weights = np.maximum(self.weights + reach.min() * step, 0)[kept]
            self.points, self._offsets, self._gram = self.points[kept], self._offsets[kept], self._gram[kept][:, kept]

    def _newton_step(self) -> Floats:
        """Solved as a correction to the weights, so that rounding shrinks with the error."""
        count = len(self.weights)
        system = np.pad(self._gram + np.diag(_RIDGE * (1 + self._gram.diagonal())), (0, 1), constant_values=1)
        system[-1, -1] = 0
        step = np.linalg.solve(system, np.append(-self._offsets @ self.error(), 0))
        return np.asarray(step[:count], float)


def _price(solver: Solver, mixture: _Mixture, variables: int) -> Integers | None:
    """A point that brings the mixture nearer. Were the targets in reach, some point would advance by at least 1."""
    gradient = mixture.gradient()
    costs = np.pad(gradient / abs(gradient).max(), (0, variables - len(gradient)))
    solver.minimise(costs)
    for find in (solver.dive, lambda: solver.branch(costs)):
        if (point := find()) is not None and mixture.advance(point[: len(gradient)]) > 0.5:
            return point[: len(gradient)]
    return None
