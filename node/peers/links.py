"""The open links: reading their frames at a bounded rate, and closing those that are dead or a stranger's."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from node.machine import Link, LinkError
from protocol.ledger.wire import Malformed
from protocol.sync.greetings import Greetings
from protocol.sync.messages import Hello, Message, Pulse, Twin, decode_message, encode_message

SILENCE_SECONDS = 20.0
STRANGER_SECONDS = 15.0
MEMBER_FRAMES_PER_SECOND = 500
STRANGER_FRAMES_PER_SECOND = 10
# Room for both ends' dials, to each of two copies of a folder.
_LINKS_PER_PEER = 4

log = logging.getLogger(__name__)


class Handler(Protocol):
    def is_known(self, peer: bytes) -> bool: ...
    def connected(self, peer: bytes) -> None: ...
    def disconnected(self, peer: bytes) -> None: ...
    def received(self, peer: bytes, message: Message) -> Message | None: ...


@dataclass(eq=False)
class _Open:
    link: Link
    heard_at: float = field(default_factory=time.monotonic)
    known_at: float = field(default_factory=time.monotonic)
    # Each frame moves this on by its share of a second. Once it is a second ahead, the reader pauses.
    paid_until: float = 0.0
    # Which run of the peer's node greeted us on this link.
    run: bytes | None = None


class Links:
    def __init__(self, handler: Handler, clock: Callable[[], float]) -> None:
        self.greetings = Greetings(secrets.token_bytes(16))
        self._clock = clock
        self._handler = handler
        self._open: dict[bytes, list[_Open]] = {}
        self._readers: set[asyncio.Task[None]] = set()
        self._swept_at = time.monotonic()

    @property
    def peers(self) -> list[bytes]:
        return list(self._open)

    def __contains__(self, peer: object) -> bool:
        return peer in self._open

    def adopt(self, link: Link) -> None:
        """Two peers that dial each other have two links. We speak on the newer, and the other falls silent."""
        opened = self._open.setdefault(link.peer, [])
        opened.append(_Open(link))
        for old in opened[:-_LINKS_PER_PEER]:
            old.link.close()
        if self._handler.is_known(link.peer):
            self.greet(link, wants_answer=True)
        self._handler.connected(link.peer)
        reader = asyncio.create_task(self._read(opened[-1]))
        self._readers.add(reader)
        reader.add_done_callback(self._readers.discard)

    def greet(self, link: Link, *, wants_answer: bool) -> None:
        link.send(encode_message(self.greetings.hello(self._clock(), wants_answer=wants_answer)))

    def has_greeted(self, peer: bytes) -> bool:
        return any(one.run for one in self._open.get(peer, []))

    def send(self, peer: bytes, message: Message) -> None:
        if peer in self._open:
            self._open[peer][-1].link.send(encode_message(message))

    def sweep(self) -> None:
        now, before = time.monotonic(), self._swept_at
        self._swept_at = now
        for peer, opened in self._open.items():
            is_known = self._handler.is_known(peer)
            for one in opened:
                if now - before > SILENCE_SECONDS / 4:
                    one.heard_at = one.known_at = now  # It was we who were away.
                if is_known:
                    one.link.trust()
                    one.known_at = now
                if now - one.heard_at > SILENCE_SECONDS or now - one.known_at > STRANGER_SECONDS:
                    one.link.close()

    def hang_up(self) -> None:
        for one in (one for opened in self._open.values() for one in opened):
            one.link.close()

    async def close(self) -> None:
        for reader in self._readers:
            reader.cancel()
        await asyncio.gather(*self._readers, return_exceptions=True)

    async def _read(self, one: _Open) -> None:
        link, handler = one.link, self._handler
        try:
            while True:
                await self._pace(one, handler.is_known)
                message = decode_message(await link.receive())
                one.heard_at = time.monotonic()
                self._note_greeting(one, message)
                if answer := message and handler.received(link.peer, message):
                    link.send(encode_message(answer))
        except (LinkError, Malformed) as error:
            log.debug("A link ended: %s", error)
        except Exception:
            log.exception("A peer's message could not be handled, so its link was closed")
        finally:
            link.close()
            self._open[link.peer].remove(one)
            if not self._open[link.peer]:
                del self._open[link.peer]
                handler.disconnected(link.peer)

    def _note_greeting(self, one: _Open, message: Message | None) -> None:
        peer, greetings = one.link.peer, self.greetings
        if isinstance(message, Hello):
            one.run = message.run
            if message.wants_answer:
                self.greet(one.link, wants_answer=False)
        if not self._handler.is_known(peer):
            return
        if isinstance(message, Hello):
            greetings.greeted(peer, message, self._clock())
        elif isinstance(message, Twin):
            greetings.told_of_twin(peer, one.heard_at)
        if (one.run or isinstance(message, Pulse)) and greetings.heard(peer, one.run, one.heard_at):
            for copy in self._open[peer]:
                copy.link.send(encode_message(Twin()))

    @staticmethod
    async def _pace(one: _Open, is_known: Callable[[bytes], bool]) -> None:
        rate = STRANGER_FRAMES_PER_SECOND
        if is_known(one.link.peer):
            one.link.trust()
            rate = MEMBER_FRAMES_PER_SECOND
        now = time.monotonic()
        one.paid_until = max(one.paid_until, now) + 1 / rate
        if one.paid_until > now + 1:
            await asyncio.sleep(one.paid_until - now - 1)
