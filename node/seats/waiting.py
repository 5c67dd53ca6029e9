"""The account of how long members have been able to answer.

It adds up the seconds for which an answer could have reached us, and never subtracts one date from another. So neither
a stopped node nor a clock that jumps costs a member any time, and what a crash loses is lost in their favour.
"""

from collections.abc import Container
from dataclasses import asdict, dataclass
from typing import Literal

from node.seats.links import is_served_by_parent, own_address
from node.seats.lodging import stored_lodging
from node.stored_node import StoredNode

# Between two looks at the clock. Over more than this, the computer slept or its clock jumped.
LONGEST_STEP_SECONDS = 30
_SAVE_SECONDS = 10

# Where their answer comes in.
Way = Literal["pages", "parent", "steward"]


@dataclass
class Wait:
    way: Way
    seconds: float
    counted_to: float
    # Of our own pages, when they were told.
    address: str | None

    def is_stale(self, address: str | None) -> bool:
        """Whether the pages have moved from under their link."""
        return self.way == "pages" and address not in (None, self.address)


def stored_waits(node: StoredNode) -> dict[float, Wait]:
    """By the moment of telling, so that the account names nobody."""
    return {told_at: Wait(**wait) for told_at, wait in node.storage.setting("waits", [])}


class Timekeeper:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._waits = stored_waits(node)
        self._looked_at: float | None = None
        self._saved_at = self._collected_at = float("-inf")

    def waited(self, told_at: float) -> float:
        return wait.seconds if (wait := self._waits.get(told_at)) else 0

    def is_at_parent(self, told_at: float | None) -> bool:
        return told_at in self._waits and self._waits[told_at].way == "parent"

    def has_links_at_parent(self) -> bool:
        return any(one.way == "parent" for one in self._waits.values())

    def is_informed(self) -> bool:
        """False if an answer may be waiting at a parent. Even someone who was told otherwise may have such a link."""
        node = self._node
        if abs(node.clock() - self._collected_at) <= LONGEST_STEP_SECONDS:
            return True
        return not (self.has_links_at_parent() or is_served_by_parent(node) or stored_lodging(node).has_given_links)

    def has_stale_links(self) -> bool:
        address = own_address(self._node)
        return any(one.is_stale(address) for one in self._waits.values())

    def begin(self, told_at: float) -> None:
        """Notes at once where a link led. If the run is killed, the pages may be elsewhere by the next count."""
        self._waits.setdefault(told_at, _new_wait(self._node))
        self.save()

    def count(self, tellings: list[float], *, pages_are_up: bool) -> None:
        """Called every second or so, with the moments at which the seats still awaited were told."""
        node, now, before = self._node, self._node.clock(), self._waits
        step = 0 if self._looked_at is None else now - self._looked_at
        self._looked_at = now
        if not before and not tellings:
            return
        address, is_informed = own_address(node), self.is_informed()
        for wait in (one for one in before.values() if one.way != "parent"):
            wait.counted_to = now
            could_answer = wait.way == "steward" or (pages_are_up and wait.address == address)
            if could_answer and is_informed and 0 < step <= LONGEST_STEP_SECONDS:
                wait.seconds += step
        self._waits = {told_at: before.get(told_at) or _new_wait(node) for told_at in tellings}
        if self._waits.keys() != before.keys() or abs(now - self._saved_at) >= _SAVE_SECONDS:
            self.save()

    def answers_collected(self, until: float, since: float = 0, except_for: Container[float | None] = ()) -> None:
        """A parent took answers from `since` to `until`, and every one of them has now been acted on here.

        This alone makes time pass for those whose links are at a parent. `until` should be by the parent's clock: the
        earlier of the two counts, so one clock that jumps ahead lapses nobody. The links of the tellings in
        `except_for` were not ready.
        """
        self._collected_at = self._node.clock()
        until = min(until, self._collected_at)
        for told_at, wait in self._waits.items():
            if wait.way == "parent" and wait.counted_to < until:
                wait.seconds += 0 if told_at in except_for else max(0, until - max(since, wait.counted_to))
                wait.counted_to = until

    def save(self) -> None:
        self._saved_at = self._node.clock()
        self._node.storage.remember("waits", [[told_at, asdict(wait)] for told_at, wait in self._waits.items()])


def _new_wait(node: StoredNode) -> Wait:
    address = own_address(node)
    return Wait("parent" if is_served_by_parent(node) else "pages" if address else "steward", 0, node.clock(), address)
