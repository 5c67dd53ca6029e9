"""Keeping the links' accounts across restarts, and taking outsiders' leftovers off the disk."""

import time
from base64 import b64decode, b64encode
from collections.abc import Callable

from node.stored_node import StoredNode
from protocol.sync.exchange import Exchange
from protocol.sync.quotas import MARK_BYTES, Accounts


class Housekeeping:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self.accounts = Accounts(node.storage.setting("accounts", {}), judged=node.storage.setting("judged", {}))
        marks = b64decode(node.storage.setting("paid", ""))
        self.accounts.note_paid(marks[at : at + MARK_BYTES] for at in range(0, len(marks), MARK_BYTES))

    def tick(self, exchange: Exchange, hang_up: Callable[[], None]) -> None:
        node, storage = self._node, self._node.storage
        for name, value in (("accounts", self.accounts.owing(node.clock())), ("judged", self.accounts.judged)):
            if value != storage.setting(name, {}):
                storage.remember(name, value)
        node.save()
        if exchange.sweep(time.monotonic(), node.forget):
            hang_up()
            storage.remember("paid", b64encode(b"".join(self.accounts.paid)).decode())
            node.tidy()
            storage.shrink()
