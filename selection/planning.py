"""Making a plan."""

from collections.abc import Callable

from selection.errors import Refusal
from selection.federation import Federation
from selection.plan import Plan

DEFAULT_BUDGET = 60.0


def make_plan(
    federation: Federation,
    method: str = "auto",
    *,
    budget: float = DEFAULT_BUDGET,
    insist_on_floors: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Plan:
    if method not in ("auto", "laminar", "priority", "ranked"):
        raise Refusal(f"There is no method {method!r}. Use auto.")
    plan = Plan(federation, method)
    if insist_on_floors and plan.guarantees.floors != "exact":
        raise Refusal("The floors cannot be guaranteed. Go without them.")
    return plan
