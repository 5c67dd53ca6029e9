"""Reaching a peer: its addresses race, and the first to prove the right key wins."""

import contextlib
import socket
from collections.abc import Sequence
from typing import Any

import trio
from libp2p.abc import ISecureConn

from node.machine import LinkError
from node.peers.addresses import Address, without_twins
from node.system.libp2p import limits
from node.system.libp2p.carriers import Carrier, Tcp, Tls
from node.system.libp2p.errors import explain
from node.system.libp2p.handshake import Handshakes
from node.system.libp2p.websocket import WebSocket
from node.system.networks import family_of

_HEAD_START_SECONDS = 0.25
_ALL_STARTED_SECONDS = 1.5
_SHOWN_ADDRESS_LENGTH = 80


class Race:
    """Only the winner goes on to open a stream, so the peer sees one link however many addresses lead to it."""

    def __init__(self, handshakes: Handshakes, peer: bytes, addresses: Sequence[str]) -> None:
        self._handshakes = handshakes
        self._peer = peer
        self._outcomes = dict.fromkeys(without_twins(addresses)[: limits.ADDRESSES_PER_DIAL], "no answer in time")
        self._winner: ISecureConn | None = None

    def report(self) -> str:
        """What has become of each address so far."""
        outcomes = (f"{_shown(address)}: {outcome}" for address, outcome in self._outcomes.items())
        return "; ".join(outcomes) or "no address is known"

    async def run(self, cleanup: contextlib.ExitStack) -> ISecureConn:
        """The winner's socket is left for `cleanup` to close."""
        async with trio.open_nursery() as nursery:
            for address in self._outcomes:
                failed = trio.Event()
                nursery.start_soon(self._try_address, address, failed, cleanup, nursery.cancel_scope)
                with trio.move_on_after(min(_HEAD_START_SECONDS, _ALL_STARTED_SECONDS / len(self._outcomes))):
                    await failed.wait()
        if self._winner is None:
            raise LinkError(self.report())
        return self._winner

    async def _try_address(
        self, text: str, failed: trio.Event, cleanup: contextlib.ExitStack, race: trio.CancelScope
    ) -> None:
        async def try_endpoint(family: int, endpoint: Any) -> None:
            try:
                await self._connect(address, family, endpoint, cleanup)
                race.cancel()
            except Exception as error:
                self._outcomes[text] = explain(error)

        try:
            address = _dialable(text)
            endpoints = await _resolve(address)
        except (LinkError, OSError) as error:
            self._outcomes[text] = explain(error)
        else:
            async with trio.open_nursery() as nursery:
                for family, endpoint in endpoints:
                    nursery.start_soon(try_endpoint, family, endpoint)
        failed.set()

    async def _connect(self, address: Address, family: int, endpoint: Any, cleanup: contextlib.ExitStack) -> None:
        with contextlib.ExitStack() as attempt:
            tcp = attempt.enter_context(trio.socket.socket(family, socket.SOCK_STREAM))
            await tcp.connect(endpoint)
            session = await self._handshakes.greet(await _carrier(tcp, address), self._peer)
            if self._winner is None:
                self._winner = session
                cleanup.push(attempt.pop_all())


def _dialable(text: str) -> Address:
    try:
        address = Address.parse(text)
    except ValueError as error:
        raise LinkError(str(error)) from None
    if address.is_wildcard or address.port == 0:
        raise LinkError("that is an address to listen on, not one to dial")
    return address


async def _carrier(tcp: trio.socket.SocketType, address: Address) -> Carrier:
    below = await Tls(tcp, address.host).start() if address.websocket == "wss" else Tcp(tcp)
    return await WebSocket.ask(below, address.authority) if address.websocket else below


async def _resolve(address: Address) -> list[tuple[int, Any]]:
    found = await trio.socket.getaddrinfo(address.host.encode(), address.port, family_of(address), socket.SOCK_STREAM)
    return [(family, endpoint) for family, _, _, _, endpoint in found[: limits.ADDRESSES_PER_NAME]]


def _shown(address: str) -> str:
    """Addresses come from other nodes, and this text may reach a terminal."""
    return ascii(address[:_SHOWN_ADDRESS_LENGTH])[1:-1]
