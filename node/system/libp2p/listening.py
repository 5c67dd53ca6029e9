"""Opening the ports that a steward asked for, or saying why not."""

import contextlib
import errno
import socket
from collections.abc import Sequence
from dataclasses import replace

from node.peers.addresses import Address
from node.system.kinds import PortKind
from node.system.libp2p import limits
from node.system.libp2p.errors import explain
from node.system.networks import family_of
from protocol.words.findings import Obstacle
from selection import Refusal

_EXAMPLE = "Give an address such as /ip4/0.0.0.0/tcp/4001."
_KINDS: dict[int | None, PortKind] = {
    errno.EADDRINUSE: PortKind.NODES_PORT_IN_USE,
    errno.EACCES: PortKind.NODES_PORT_FORBIDDEN,
}
_ADVICE: dict[int | None, str] = {
    errno.EADDRNOTAVAIL: "this machine has no such address. Give one of its own, or 0.0.0.0 for all of them.",
    errno.EAFNOSUPPORT: f"this machine has no IPv6. {_EXAMPLE}",
}


def bind(listen: Sequence[str]) -> list[tuple[socket.socket, str]]:
    """A listening socket for each address, with the address it really has. All or none."""
    bound = []
    with contextlib.ExitStack() as opened:
        for text in listen:
            address = _parse(text)
            listener = opened.enter_context(_listen_on(address))
            bound.append((listener, str(replace(address, port=listener.getsockname()[1]))))
        opened.pop_all()
    return bound


def _parse(text: str) -> Address:
    try:
        address = Address.parse(text)
    except ValueError as error:
        raise Refusal(f"Cannot listen on {text}: {error}. {_EXAMPLE}") from None
    if address.ip is None:
        raise Refusal(f"Cannot listen on {text}: that takes an IP address, not a name. {_EXAMPLE}")
    if address.websocket == "wss":
        raise Refusal(f"Cannot listen on {text}: a proxy answers TLS, and --announce takes its address. {_EXAMPLE}")
    return address


def _listen_on(address: Address) -> socket.socket:
    try:
        # This sets SO_REUSEADDR, so the port of a killed node is free at once, and keeps IPv6 apart from IPv4.
        return socket.create_server((address.host, address.port), family=family_of(address), backlog=limits.CONNECTIONS)
    except OSError as error:
        advice = _ADVICE.get(error.errno, f"{explain(error)}. Try another address.")
        kind = _KINDS.get(error.errno, PortKind.NODES_UNUSABLE)
        raise Obstacle(kind, address=str(address), port=str(address.port), advice=advice) from None
