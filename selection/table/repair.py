"""Getting from one row to the next by a few greedy flips, which usually saves a run of the solver."""

import numpy as np

from selection.table.model import Floats, Integers, Mask, Program

_MAX_FLIPS = 16
_FAULT_COST = 100  # above any difference in costs, which only break ties


class Repairer:
    """For a program whose every variable has two values, and whose coefficients are 1 or -1."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._starts = np.searchsorted(program.constraint, np.arange(len(program.least) + 1))
        # Each variable's constraints as a row of one matrix, padded with coefficients of 0.
        order = np.argsort(program.variable, kind="stable")
        variables = program.variable[order]
        places = np.arange(len(order)) - np.searchsorted(variables, variables)
        shape = (len(program.lower), places.max(initial=0) + 1)
        self._constraints, self._coefficients = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        self._constraints[variables, places] = program.constraint[order]
        self._coefficients[variables, places] = program.coefficient[order]

    def repair(self, start: Integers, fixed: Mask, exact: Mask, costs: Floats) -> Integers | None:
        """A feasible point near `start`, if flipping the best variable of a broken constraint, once each, finds one."""
        program, point = self._program, start.copy()
        moves = np.where(fixed, 0, program.lower + program.upper - 2 * point)
        surplus = program.surplus(point)
        for _ in range(_MAX_FLIPS):
            broken = np.flatnonzero(_fault(surplus, exact) > 0)
            if not broken.size:
                return point
            shortest = broken[(self._starts[broken + 1] - self._starts[broken]).argmin()]
            terms = slice(self._starts[shortest], self._starts[shortest + 1])
            options = program.variable[terms]
            options = options[moves[options] * program.coefficient[terms] * surplus[shortest] < 0]
            if not options.size:
                return None
            touched, effects = self._constraints[options], self._coefficients[options] * moves[options, np.newaxis]
            before, is_exact = surplus[touched], exact[touched]
            faults = (_fault(before + effects, is_exact) - _fault(before, is_exact)).sum(axis=1)
            best = (_FAULT_COST * faults + moves[options] * costs[options]).argmin()
            np.add.at(surplus, touched[best], effects[best])
            point[options[best]] += moves[options[best]]
            moves[options[best]] = 0
        return None


def _fault(surplus: Integers, exact: Mask) -> Integers:
    return np.maximum(-surplus, surplus * exact)
