"""One branch of a country at its full width, whose communes look in for a minute a day.

Each commune checks all the others' records, so one process cannot play hundreds in full. A few are played so, and
measured. The rest sign by the same code, but straight into their department's copy of its circle.
"""

import time
from dataclasses import dataclass

from protocol.conduct.proposing import Wish
from protocol.terms.history import History
from selection import Refusal
from simulations.virtual.metered import Cost, MeteredWorld
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY

_SEATS = 20
_MEASURED_MEMBERS = 460
_LONGEST_DAYS = 30


@dataclass(frozen=True)
class Widths:
    """The children of the top, of one region, and of one department in it. The other children are communities."""

    regions: int
    departments: int
    communes: int


class Branch:
    def __init__(self, widths: Widths, seed: int, measured: int = 0, silent: int = 0) -> None:
        """It begins in the past, so that a real node can carry on from it."""
        self.world = world = MeteredWorld(seed, time.time() - _LONGEST_DAYS * DAY, timer=time.process_time)
        self.top, self.region, self.department = (
            world.add(name, seats=_SEATS, no_overlap=True) for name in ("top", "region", "department")
        )
        world.invite((self.top, one) for one in (self.region, *self._communities("region", widths.regions - 1)))
        others = self._communities("department", widths.departments - 1)
        world.invite((self.region, one) for one in (self.department, *others))
        self._crowd = self._communities("commune", widths.communes - measured)
        for commune in self._crowd:
            self._join_crowd(commune)
        self._silent = {self._crowd.pop().key for _ in range(silent)}
        self.measured = self._communities("measured commune", measured, _MEASURED_MEMBERS)
        world.invite((self.department, one) for one in self.measured)
        world.run_until_quiet()
        for commune in self.measured:
            self._leave(commune)
        # The department's part in the measured communes' visits.
        self.serving = Cost()
        self.visits: list[Cost] = []

    def play_term(self) -> tuple[float, float]:
        """The days from `draw` at the top until it has its assembly, and until every commune that visits has heard."""
        world, random = self.world, self.world.random
        started, midnight = world.now, world.now - random.uniform(0, DAY)
        world.costs = {peer: Cost() for peer in world.costs}
        self.top.layers.note_time(world.now)
        self.top.node.convenor.convene(Wish())
        world.run_until_quiet()
        unaware, seated_at = {*self._crowd, *self.measured}, None
        for day in range(_LONGEST_DAYS):
            moments = {one: midnight + (day + random.random()) * DAY for one in (*self._crowd, *self.measured)}
            for commune in sorted((one for one in moments if moments[one] >= started), key=moments.__getitem__):
                world.now = max(world.now, moments[commune])
                (self._visit if commune in self.measured else self._visit_in_crowd)(commune)
                if seated_at:
                    unaware.discard(commune)
                elif self.department.layers.under(self.region.key).archive.offers.last(self.department.key):
                    world.until(lambda: self.top.sits_on)
                    seated_at = world.now
                    world.run_until_quiet()
                if seated_at and not unaware:
                    self._check()
                    return (seated_at - started) / DAY, (world.now - started) / DAY
        raise Refusal(f"The wave did not end in {_LONGEST_DAYS} days. This is a bug; please report it.")

    def _communities(self, kind: str, count: int, members: int = _SEATS) -> list[Peer]:
        names = (f"{kind} {number}" for number in range(count))
        return [self.world.add(name, (f"{name}/{one}" for one in range(members)), seats=_SEATS) for name in names]

    def _join_crowd(self, commune: Peer) -> None:
        head = self.department.node
        self.world.peers.remove(commune)
        history = commune.layers.tower.histories[head.key] = History(head.archive, commune.key)
        history.outcomes, history.moves = head.history.outcomes, head.history.moves
        commune.layers.note_time(self.world.now)
        commune.layers.accept(head.edges.admit(commune.key))
        commune.think(self.world.now)

    def _visit_in_crowd(self, commune: Peer) -> None:
        """They take turns until neither has more to sign."""
        state = None
        while state != (state := self.department.archive.state):
            commune.think(self.world.now)
            self.department.think(self.world.now)

    def _visit(self, commune: Peer) -> None:
        """It starts afresh from what it had stored."""
        world, costs = self.world, self.world.costs
        before = costs[commune] + Cost(), costs[self.department] + Cost()
        world.link(self.department, commune)
        with world.charged_to(commune):
            world.restart(commune)
        world.run_until_quiet(3)
        with world.charged_to(commune):
            commune.layers.tower.sitting()
        self._leave(commune)
        self.visits.append(costs[commune] - before[0])
        self.serving += costs[self.department] - before[1]

    def _leave(self, commune: Peer) -> None:
        self.world.unlink(self.department, commune)
        commune.is_up = False

    def _check(self) -> None:
        for head in (self.top, self.region, self.department):
            draw = head.sits_on
            if draw is None or draw.offers.keys() != set(head.layers.children) - self._silent:
                raise Refusal(f"The {head.name} drew without some of its children. This is a bug; please report it.")
        for commune in self.measured:
            sitting = commune.layers.tower.sitting()
            if sitting is None or self.top.key not in sitting.drawn_in:
                raise Refusal(f"{commune.name} has not heard of the top's draw. This is a bug; please report it.")
