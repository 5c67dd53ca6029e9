"""When a parent's pages took answers. Only that time counts towards a lapse."""

from node.seats.waiting import LONGEST_STEP_SECONDS
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.sync.messages import Opening

_SAVE_SECONDS = 10


def milliseconds(seconds: float) -> int:
    return max(0, int(seconds * 1000))


class Openings:
    """What a crash loses, or the limit drops, is lost in the members' favour."""

    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._address, stored = node.storage.setting("pages_opened", ["", []])
        self._all = [Opening(*one) for one in stored]
        self._was_open = False
        self._saved_at = float("-inf")

    def at(self, address: str) -> tuple[Opening, ...]:
        """While the pages were anywhere else, links to this address did not work."""
        return tuple(self._all) if address == self._address else ()

    def note(self, address: str) -> None:
        """Called every second or so, with where the pages take answers, if they do."""
        if (is_open := bool(address)) and address != self._address:
            self._address, self._all, self._was_open = address, [], False
        now, was_open = milliseconds(self._node.clock()), self._was_open
        self._was_open = is_open
        if is_open and was_open and 0 <= now - self._all[-1].until <= milliseconds(LONGEST_STEP_SECONDS):
            self._all[-1] = Opening(self._all[-1].since, now)
        elif is_open:
            # Any that end in the future are from a clock that has been put back.
            self._all = [*(one for one in self._all if one.until <= now), Opening(now, now)][-limits.OPENINGS :]
        if was_open and (not is_open or abs(self._node.clock() - self._saved_at) >= _SAVE_SECONDS):
            self._saved_at = self._node.clock()
            spans = [[one.since, one.until] for one in self._all]
            self._node.storage.remember("pages_opened", [self._address, spans])
