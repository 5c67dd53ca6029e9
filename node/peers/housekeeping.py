"""Keeping the links' accounts across restarts, and taking outsiders' leftovers off the disk."""

import time
from collections.abc import Callable

from node.stored_node import StoredNode
from protocol.sync.exchange import Exchange
from protocol.sync.quotas import Accounts


class Housekeeping:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self.accounts = Accounts(node.storage.setting("accounts", {}), judged=node.storage.setting("judged", {}))
        self.accounts.note_swept(map(bytes.fromhex, node.storage.setting("swept", [])))

    def tick(self, exchange: Exchange, hang_up: Callable[[], None]) -> None:
        node, storage = self._node, self._node.storage
        for name, value in (("accounts", self.accounts.owing(node.clock())), ("judged", self.accounts.judged)):
            if value != storage.setting(name, {}):
                storage.remember(name, value)
        node.save()
        if exchange.sweep(time.monotonic(), node.forget):
            hang_up()
            storage.remember("swept", [key.hex() for key in self.accounts.swept])
            node.tidy()
            storage.shrink()
