"""The multiaddrs that nodes listen on, advertise and dial."""

import ipaddress
import re
from dataclasses import dataclass

_TCP_ADDRESS = re.compile(
    r"/(?P<kind>ip4|ip6|dns[46]?)/(?P<host>[\w.:-]{1,253})/tcp/(?P<port>\d{1,5})(/p2p/\w+)?", re.ASCII
)
_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?")
_OTHER_TRANSPORTS = re.compile(r"/(udp|quic|quic-v1|ws|wss|p2p-circuit)(/|$)")


@dataclass(frozen=True)
class Address:
    kind: str
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        """Raises ValueError with the reason. A final /p2p/... is ignored: the key to expect is given separately."""
        match = _TCP_ADDRESS.fullmatch(text)
        if match is None:
            if _OTHER_TRANSPORTS.search(text):
                raise ValueError("only plain TCP is supported, not QUIC, WebSocket or relays")
            raise ValueError("it is not a TCP multiaddr")
        kind, host, port = match["kind"], match["host"], int(match["port"])
        if port > 65535:
            raise ValueError("ports go up to 65535")
        if kind.startswith("dns"):
            if not _HOST_NAME.fullmatch(host):
                raise ValueError(f"{host} is not a host name")
            return cls(kind, host, port)
        try:
            ip = ipaddress.IPv4Address(host) if kind == "ip4" else ipaddress.IPv6Address(host)
        except ValueError:
            raise ValueError(f"{host} is not an IPv{kind[-1]} address") from None
        return cls(kind, str(ip), port)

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

    def __str__(self) -> str:
        return f"/{self.kind}/{self.host}/tcp/{self.port}"


def is_loopback(address: str) -> bool:
    """Whether the address leads only to this machine. False for anything malformed."""
    try:
        parsed = Address.parse(address)
    except ValueError:
        return False
    if parsed.ip is None:
        return parsed.host.lower().rstrip(".").rpartition(".")[2] == "localhost"
    return parsed.ip.is_loopback
