"""Integer points from HiGHS. The only file of the package that knows the solver or the time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus, SolutionStatus

from selection.errors import Refusal
from selection.table.model import Floats, Integers, Mask, Program

_Options = dict[str, float | str]

_WHOLE = 1e-6
_MAX_DIVE = 50
_MAX_BRANCHES = 2_000  # a count, not a time, so that a slow machine finds the same table as a fast one

# Presolving and scaling cost more than the few pivots that a warm start needs.
_WARM_START_OPTIONS: _Options = {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}
_BRANCHING_OPTIONS: _Options = {"mip_max_nodes": _MAX_BRANCHES, "mip_abs_gap": 0.0, "mip_rel_gap": 0.01}
# Numerical trouble with one program, which the search gets past by trying others.
_SETBACKS = (HighsModelStatus.kSolveError, HighsModelStatus.kPresolveError, HighsModelStatus.kPostsolveError)


@contextmanager
def own_scheduler() -> Iterator[None]:
    """A thread's first solve fixes the number of workers, and HiGHS then refuses any other number.

    The calling program may use HiGHS too, before us or after. Its next solve starts the workers that it asks for.
    """
    Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        Highs.resetGlobalScheduler(True)


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._start = seconds, time.monotonic()

    def seconds_left(self) -> float:
        """Raises OutOfTime when there are none."""
        left = self._seconds - (time.monotonic() - self._start)
        if left <= 0:
            raise OutOfTime
        return left

    def fraction_used(self) -> float:
        return min(1.0, (time.monotonic() - self._start) / self._seconds) if self._seconds else 1.0


class Solver:
    """A program that can be tightened and solved again, starting from the last solution."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._deadline = deadline
        self._lower, self._upper = program.lower.astype(float), program.upper.astype(float)
        self._least, self._exact = program.least.astype(float), program.exact
        self._all = np.arange(len(program.lower), dtype=np.int32)
        self._highs = self._new_highs(_WARM_START_OPTIONS)
        _require(self._highs.addVars(len(self._all), self._lower, self._upper), "take the variables")
        status = self._highs.addRows(
            len(self._least),
            self._least,
            np.where(program.exact, self._least, np.inf),
            len(program.variable),
            np.searchsorted(program.constraint, np.arange(len(self._least))).astype(np.int32),
            program.variable.astype(np.int32),
            program.coefficient.astype(float),
        )
        _require(status, "take the constraints")

    def minimise(self, costs: Floats) -> None:
        _require(self._highs.changeColsCost(len(self._all), self._all, costs), "take the costs")

    def tighten(self, fixed: Mask, values: Integers, exact: Mask) -> None:
        """Fix some variables at their values, and turn some inequalities into equalities."""
        for variable in np.flatnonzero(fixed & (self._lower < self._upper)).tolist():
            self._lower[variable] = self._upper[variable] = values[variable]
            self._highs.changeColBounds(variable, self._lower[variable], self._upper[variable])
        for constraint in np.flatnonzero(exact & ~self._exact).tolist():
            self._highs.changeRowBounds(constraint, self._least[constraint], self._least[constraint])
        self._exact = self._exact | exact

    def dive(self) -> Integers | None:
        """A cheap point, quickly: solve the relaxation, fix a fractional variable, repeat. May miss one that exists."""
        fixed, point = [], self._relaxation()
        while point is not None and (fractional := np.flatnonzero(abs(point - np.rint(point)) > _WHOLE)).size:
            variable = int(fractional[np.argmax(point[fractional] % 1)])
            fixed.append(variable)
            above, point = np.ceil(point[variable]), None
            for value in (above, above - 1) if len(fixed) <= _MAX_DIVE else ():
                self._highs.changeColBounds(variable, value, value)
                if (point := self._relaxation()) is not None:
                    break
        for variable in fixed:
            self._highs.changeColBounds(variable, self._lower[variable], self._upper[variable])
        return None if point is None else np.rint(point).astype(np.int64)

    def branch(self, costs: Floats | None = None) -> Integers | None:
        """The cheapest point that branch and bound finds, or any point if there are no costs."""
        highs, count = self._new_highs(_BRANCHING_OPTIONS), len(self._all)
        _require(highs.passModel(self._highs.getLp()), "copy the program")
        _require(highs.changeColsCost(count, self._all, np.zeros(count) if costs is None else costs), "take the costs")
        _require(highs.changeColsIntegrality(count, self._all, np.ones(count, np.uint8)), "require integers")
        self._run(highs)
        if highs.getInfo().primal_solution_status != SolutionStatus.kSolutionStatusFeasible:
            return None
        return np.array(highs.getSolution().col_value, np.float64).round().astype(np.int64)

    def _relaxation(self) -> Floats | None:
        self._run(self._highs)
        if self._highs.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        return np.fromiter(self._highs.getSolution().col_value, float, len(self._all))

    def _run(self, highs: Highs) -> None:
        status = highs.run()
        if status == HighsStatus.kError and highs.getModelStatus() not in _SETBACKS:
            _require(status, f"run ({highs.modelStatusToString(highs.getModelStatus())})")
        self._deadline.seconds_left()

    def _new_highs(self, options: _Options) -> Highs:
        highs = Highs()  # type: ignore[no-untyped-call]
        common: _Options = {"output_flag": False, "threads": 1, "time_limit": self._deadline.seconds_left()}
        for name, value in (common | options).items():
            _require(highs.setOptionValue(name, value), f"set {name}")
        return highs


def _require(status: HighsStatus, task: str) -> None:
    if status == HighsStatus.kError:
        raise Refusal(
            f"The solver, HiGHS, failed to {task}, so more time would not help. Check that memory is free and "
            "reinstall highspy, or use the ranked method, which needs no solver."
        )
