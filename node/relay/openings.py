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
        self.all = [Opening(*one) for one in node.storage.setting("openings", [])]
        self._was_open = False
        self._saved_at = float("-inf")

    def note(self, *, is_open: bool) -> None:
        """Called every second or so."""
        now, was_open = milliseconds(self._node.clock()), self._was_open
        self._was_open = is_open
        if is_open and was_open and 0 <= now - self.all[-1].until <= milliseconds(LONGEST_STEP_SECONDS):
            self.all[-1] = Opening(self.all[-1].since, now)
        elif is_open:
            # Any that end in the future are from a clock that has been put back.
            self.all = [*(one for one in self.all if one.until <= now), Opening(now, now)][-limits.OPENINGS :]
        if was_open and (not is_open or abs(self._node.clock() - self._saved_at) >= _SAVE_SECONDS):
            self._saved_at = self._node.clock()
            self._node.storage.remember("openings", [[one.since, one.until] for one in self.all])
