"""The messages that failed for now, and when each is tried again. It outlasts a restart."""

from collections.abc import Collection, Iterable

from node.stored_node import StoredNode

FIRST_PAUSE_SECONDS = 10
LONGEST_PAUSE_SECONDS = 3600
# About four days' worth.
MOST_TRIES = 100


class Retries:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._failed: dict[str, tuple[int, float]] = node.storage.setting("mail_retries", {})

    def __contains__(self, message: str) -> bool:
        return message in self._failed

    def __len__(self) -> int:
        return len(self._failed)

    def tries(self, message: str) -> int:
        return self._failed[message][0] if message in self._failed else 0

    def is_due(self, message: str) -> bool:
        if message not in self._failed:
            return True
        tries, last = self._failed[message]
        # A clock that has been put back must not hold it up.
        return not 0 <= self._node.clock() - last < min(FIRST_PAUSE_SECONDS << tries - 1, LONGEST_PAUSE_SECONDS)

    def put_off(self, messages: Iterable[str]) -> None:
        self._store(self._failed | {one: (self.tries(one) + 1, self._node.clock()) for one in messages})

    def hurry(self) -> None:
        self._store(dict.fromkeys(self._failed, (1, 0)))

    def keep_only(self, messages: Collection[str]) -> None:
        self._store({one: failed for one, failed in self._failed.items() if one in messages})

    def _store(self, failed: dict[str, tuple[int, float]]) -> None:
        if failed != self._failed:
            self._node.storage.remember("mail_retries", failed)
            self._failed = failed
