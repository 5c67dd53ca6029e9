"""The multiaddrs that nodes listen on, advertise and dial."""

import ipaddress
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from protocol.ledger import limits

_ADDRESS = re.compile(
    r"/(?P<kind>ip4|ip6|dns[46]?)/(?P<host>[\w.:-]{1,253})/tcp/(?P<port>\d{1,5})(?P<ws>/ws|/wss|/tls/ws)?(/p2p/\w+)?",
    re.ASCII,
)
_SCHEMES: dict[str | None, Literal["", "ws", "wss"]] = {None: "", "/ws": "ws", "/wss": "wss", "/tls/ws": "wss"}
_LONGEST = 255
_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?")
_OTHER_TRANSPORTS = re.compile(r"/(udp|quic|quic-v1|p2p-circuit)(/|$)")


@dataclass(frozen=True)
class Address:
    kind: str
    host: str
    port: int
    websocket: Literal["", "ws", "wss"] = ""

    @classmethod
    def parse(cls, text: str) -> "Address":
        """Raises ValueError with the reason. A final /p2p/... is ignored: the key to expect is given separately."""
        match = _ADDRESS.fullmatch(text)
        if match is None:
            if _OTHER_TRANSPORTS.search(text):
                raise ValueError("only TCP and WebSocket are supported, not QUIC or relays")
            if "/http-path/" in text:
                raise ValueError("a browser's libp2p cannot dial a WebSocket address that has a path")
            raise ValueError("it is not a TCP multiaddr")
        kind, host, port, websocket = match["kind"], match["host"], int(match["port"]), _SCHEMES[match["ws"]]
        if port > 65535:
            raise ValueError("ports go up to 65535")
        if kind.startswith("dns"):
            if not _HOST_NAME.fullmatch(host):
                raise ValueError(f"{host} is not a host name")
            return cls(kind, host, port, websocket)
        try:
            ip = ipaddress.IPv4Address(host) if kind == "ip4" else ipaddress.IPv6Address(host)
        except ValueError:
            raise ValueError(f"{host} is not an IPv{kind[-1]} address") from None
        return cls(kind, str(ip), port, websocket)

    @property
    def ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
        """None for a host name. An IPv4 address written as IPv6 comes back as IPv4."""
        if self.kind == "ip6":
            ip = ipaddress.IPv6Address(self.host)
            return ip.ipv4_mapped or ip
        return ipaddress.IPv4Address(self.host) if self.kind == "ip4" else None

    @property
    def is_wildcard(self) -> bool:
        return self.ip is not None and self.ip.is_unspecified

    @property
    def authority(self) -> str:
        """As in a URL."""
        host = f"[{self.host}]" if self.kind == "ip6" else self.host
        return host if (self.websocket, self.port) in (("ws", 80), ("wss", 443)) else f"{host}:{self.port}"

    def __str__(self) -> str:
        return f"/{self.kind}/{self.host}/tcp/{self.port}/{self.websocket}".removesuffix("/")


def readable(addresses: Sequence[str]) -> dict[str, Address]:
    """Leaves out what a later release, or a careless peer, may have written."""
    found = {}
    for text in addresses:
        with suppress(ValueError):
            found[text] = Address.parse(text)
    return found


def for_others(addresses: Sequence[str]) -> list[str]:
    """What goes on a card or an invite. Every port takes WebSocket too, so one is named unless the steward has."""
    known = readable(addresses)
    websockets = [text for text, one in known.items() if one.websocket]
    if not websockets:
        far = [one for text, one in known.items() if not is_loopback(text)]
        twins = (str(replace(one, websocket="ws")) for one in far or known.values())
        websockets = [twin for twin in twins if len(twin) <= _LONGEST]
    plain = [text for text in addresses if text not in websockets]
    # Where there are too many for a card, TCP gives up two places at most.
    websockets = websockets[: max(2, limits.ADDRESSES - len(plain))]
    return plain[: limits.ADDRESSES - len(websockets)] + websockets


def without_twins(addresses: Sequence[str]) -> list[str]:
    """For whoever can dial TCP, and so has no use for WebSocket on the same port."""
    known = readable(addresses)
    twins = {replace(one, websocket="ws") for one in known.values() if not one.websocket}
    return [text for text in addresses if known.get(text) not in twins]


def is_loopback(address: str) -> bool:
    """Whether the address leads only to this machine. False for anything malformed."""
    try:
        parsed = Address.parse(address)
    except ValueError:
        return False
    if parsed.ip is None:
        return parsed.host.lower().rstrip(".").rpartition(".")[2] == "localhost"
    return parsed.ip.is_loopback


def source_of(host: str) -> str:
    """One subscriber has one IPv4 address, but a whole /64 of IPv6."""
    if ":" not in host:
        return host
    ip = ipaddress.IPv6Address(host.partition("%")[0])
    return str(ip.ipv4_mapped or ipaddress.ip_network((ip, 64), strict=False))
