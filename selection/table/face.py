"""A face of the narrow model's polytope, and integer points on it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from selection.table.model import Floats, Integers, Mask, Program
from selection.table.repair import Repairer
from selection.table.solver import Deadline, Solver

_REBUILD_AT = 0.8  # every step costs the program's whole size, so shrink it once this share of its variables is left
_SMALL_PROGRAM = 200  # variables; the solver is then as quick as flipping
_SOLVE_EVERY = 10  # flips only mend what is broken, and would let ties pile up
_TIE_BONUS = 2  # more than any cost


class Face:
    """A program with its tight inequalities made equalities. `tight` covers the constraints, then both bounds."""

    def __init__(self, program: Program, tight: Mask, costs: Floats, deadline: Deadline) -> None:
        self._whole, self._costs, self._deadline = program, costs, deadline
        self._read(tight)
        upper = np.where(self._fixed, self._values, program.upper)
        face = replace(program, lower=self._values, upper=upper, exact=self._exact)
        self._reduced, self._variables, self._constraints = face.reduced()
        self._points_found = 0
        self._ties = np.flatnonzero(program.coefficient < 0)  # the parent's term of each "child - parent >= 0"

    @property
    def fraction_fixed(self) -> float:
        return float(self._fixed.mean())

    def narrow(self, tight: Mask) -> bool:
        """Move to a smaller face. Returns whether this object still suits it, or a new one would be quicker."""
        self._read(tight)
        size = len(self._variables)
        return size <= _SMALL_PROGRAM or bool(np.count_nonzero(~self._fixed) >= _REBUILD_AT * size)

    def integer_point(self, near: Integers) -> Integers | None:
        """By the cheapest means that works: flips from a nearby point, a dive, or branch and bound."""
        point = np.where(self._fixed, self._values, near.clip(self._whole.lower, self._whole.upper))
        if not self._variables.size:
            return None if self._constraints.size else point
        start, fixed, exact = point[self._variables], self._fixed[self._variables], self._exact[self._constraints]
        costs = self._steered_costs()[self._variables]
        found = None
        if len(start) > _SMALL_PROGRAM and self._points_found % _SOLVE_EVERY:
            found = self._repairer.repair(start, fixed, exact, costs)
        if found is None:
            self._solver.tighten(fixed, start, exact)
            self._solver.minimise(costs)
            if (found := self._solver.dive()) is None and (found := self._solver.branch()) is None:
                return None
        self._points_found += 1
        point[self._variables] = found
        return point

    @cached_property
    def _repairer(self) -> Repairer:
        return Repairer(self._reduced)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._reduced, self._deadline)

    def _steered_costs(self) -> Floats:
        """Serve first the parents' cells that are tied to a child's, which gets rid of the ties."""
        costs, tied = self._costs.copy(), self._ties[self._exact[self._whole.constraint[self._ties]]]
        costs[self._whole.variable[tied]] -= _TIE_BONUS
        return costs

    def _read(self, tight: Mask) -> None:
        program = self._whole
        self._exact, (at_lower, at_upper) = tight[: len(program.least)], tight[len(program.least) :].reshape(2, -1)
        self._fixed, self._values = at_lower | at_upper, np.where(at_upper, program.upper, program.lower)
