"""Planning and drawing from federation files, and what `select` and `plan` print."""

import json
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from node.cli.output import print_json, print_table, progress_bar, say, warn
from node.collector import kept_for_good
from node.federation_files.reading import FederationFile, load_federation_file
from selection import Federation, Plan, Refusal, make_plan

_MAX_TABLE_ROWS = 2_000  # laying out more takes longer than the draw, and nobody reads them
_FLOORS = {"exact": "all four guarantees", "minus-one": "floors less one seat", "none": "no floors"}


class PlanOptions(NamedTuple):
    method: str
    budget: float
    insist_on_floors: bool = False

    def plan(self, federation: Federation, progress: Callable[[float], None] | None = None) -> Plan:
        return make_plan(
            federation, self.method, budget=self.budget, insist_on_floors=self.insist_on_floors, progress=progress
        )


def open_noted(path: Path) -> FederationFile:
    with kept_for_good():
        source = load_federation_file(path)
    for note in source.notes:
        warn(f"Note: {note}")
    return source


def plan_with_progress(federation: Federation, options: PlanOptions) -> Plan:
    with progress_bar("Planning") as advance:
        return options.plan(federation, advance)


def draw_seeds(seed: str | None, draws: int) -> Iterator[str]:
    """The seed, then SEED/2, SEED/3 and so on. Each repeats its own draw when given alone."""
    if seed is None:
        seed = secrets.token_hex(16)
    if not seed.strip():
        raise Refusal("The seed is empty, so anyone could foresee the draw. Give some text, or leave out --seed.")
    return chain([seed], (f"{seed}/{number}" for number in range(2, draws + 1)))


def seed_bytes(seed: str) -> bytes:
    return seed.encode(errors="surrogateescape")


class _Share(NamedTuple):
    federation: str
    child: str
    people: int
    share: float
    floor: int


def print_draws(source: FederationFile, plan: Plan, seeds: Iterable[str], *, as_json: bool) -> None:
    if not as_json:
        _print_promises(plan)
    for seed in seeds:
        drawn = plan.draw(seed_bytes(seed))
        named = {node: list(map(source.name_of, people)) for node, people in drawn.items()}
        if as_json:
            print_json({"method": plan.method, "seed": seed, "floors": plan.guarantees.floors, "assemblies": named})
            continue
        lines = ["", f"Seed: {seed}"]
        for node in _top_down(plan.federation):
            lines += ["", f"{node} ({len(named[node]):,} of {plan.federation.population(node):,})"]
            lines += [f"  {name}" for name in sorted(named[node])]
        say("\n".join(lines))


def print_plan(path: Path, plan: Plan, options: PlanOptions, *, as_json: bool) -> None:
    if as_json:
        print_json(_plan_line(path, plan, options))
        return
    _print_promises(plan)
    if shares := _shares(plan.federation):
        say()
        rows = [
            (share.federation, share.child, f"{share.people:,}", f"{share.share:.2f}", share.floor)
            for share in shares[:_MAX_TABLE_ROWS]
        ]
        print_table(["Federation", "Child", "People", "Share of seats", "Floor"], rows)
        if len(shares) > len(rows):
            say(f"... and {len(shares) - len(rows):,} more, which --json lists.")


def print_plan_lines(paths: Sequence[Path], options: PlanOptions, *, as_json: bool) -> None:
    """One line for each file, whether or not it has a plan."""
    from node.system.parallel import map_on_all_cores

    failures = 0
    with progress_bar("Planning") as advance:
        outcomes = map_on_all_cores(partial(_plan_one, options, as_json), paths)
        for done, (line, remarks, failed) in enumerate(outcomes, 1):
            for remark in remarks:
                warn(remark)
            say(line)
            failures += failed
            advance(done / len(paths))
    if failures:
        raise Refusal(f"{failures:,} of {len(paths):,} files have no plan. Each one's line gives the cause.")


def _plan_one(options: PlanOptions, as_json: bool, path: Path) -> tuple[str, list[str], bool]:
    started = time.perf_counter()
    try:
        source = load_federation_file(path)
        plan = options.plan(source.federation)
    except Refusal as refusal:
        cause = str(refusal).removeprefix(f"{path}: ")
        return json.dumps({"file": str(path), "error": cause}) if as_json else f"{path}: no plan. {cause}", [], True
    remarks = [f"Note: {path}: {note}" for note in source.notes]
    if as_json:
        line = _plan_line(path, plan, options) | {"seconds": round(time.perf_counter() - started, 4)}
        return json.dumps(line), remarks, False
    bias = ", chances not exact" if plan.guarantees.bias else ""
    return f"{path}: {plan.method}, {_FLOORS[plan.guarantees.floors]}{bias}", remarks, False


def _print_promises(plan: Plan) -> None:
    say("\n".join([f"Method: {plan.method}", *plan.explanation, "", *plan.guarantees.sentences()]))


def _plan_line(path: Path, plan: Plan, options: PlanOptions) -> dict[str, Any]:
    line = {
        "file": str(path),
        "method": plan.method,
        "floors": plan.guarantees.floors,
        "bias": float(plan.guarantees.bias),
        "guarantees": plan.guarantees.sentences(),
        "explanation": plan.explanation,
        "shares": [share._asdict() for share in _shares(plan.federation)],
    }
    if options.method == "table":
        federation = plan.federation
        classes = zip(federation.classes, federation.sizes, strict=True)
        line["classes"] = [{"in": names, "size": size} for names, size in classes]
        line["rows"] = [{"weight": weight, "seats": seats} for weight, seats in plan.rows()]
    return line


def _top_down(federation: Federation) -> list[str]:
    """The highest federations first, and nodes of one height by name."""
    height: dict[str, int] = {}
    for node in federation.nodes:
        height[node] = 1 + max(map(height.__getitem__, federation.children[node]), default=0)
    return sorted(federation.nodes, key=lambda node: -height[node])


def _shares(federation: Federation) -> list[_Share]:
    def share(parent: str, child: str) -> _Share:
        owed = float(federation.share(parent, child))
        return _Share(parent, child, federation.population(child), owed, federation.floor(parent, child))

    return [share(parent, child) for parent in _top_down(federation) for child in federation.children[parent]]
