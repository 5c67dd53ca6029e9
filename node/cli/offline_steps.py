"""The steps that the commands on federation files share."""

import secrets
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from node.cli.output import progress_bar, warn
from node.collector import kept_for_good
from node.federation_files.reading import FederationFile, load_federation_file
from selection import Federation, Plan, Refusal, make_plan


class Request(NamedTuple):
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


def plan_with_progress(federation: Federation, request: Request) -> Plan:
    with progress_bar("Planning") as advance:
        return request.plan(federation, advance)


def draw_seeds(seed: str | None, draws: int) -> Iterator[str]:
    """The seed, then SEED/2, SEED/3 and so on. Each repeats its own draw when given alone."""
    if seed is None:
        seed = secrets.token_hex(16)
    if not seed.strip():
        raise Refusal("The seed is empty, so anyone could foresee the draw. Give some text, or leave out --seed.")
    return chain([seed], (f"{seed}/{number}" for number in range(2, draws + 1)))


def seed_bytes(seed: str) -> bytes:
    return seed.encode(errors="surrogateescape")
