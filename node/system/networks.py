"""This computer's addresses on its networks."""

import ipaddress
import socket
from collections.abc import Sequence
from dataclasses import replace

import ifaddr

from node.peers.addresses import Address, is_loopback

_FAMILIES = {
    "ip4": socket.AF_INET,
    "ip6": socket.AF_INET6,
    "dns": socket.AF_UNSPEC,
    "dns4": socket.AF_INET,
    "dns6": socket.AF_INET6,
}


def family_of(address: Address) -> socket.AddressFamily:
    return _FAMILIES[address.kind]


def reachable_addresses(bound: Sequence[str]) -> list[str]:
    """What to tell others to dial: each wildcard becomes this machine's addresses, and loopback comes last."""
    reachable: list[str] = []
    for text in bound:
        address = Address.parse(text)
        if address.is_wildcard:
            reachable += (str(replace(address, host=host)) for host in _interface_hosts(family_of(address)))
        else:
            reachable.append(text)
    return sorted(dict.fromkeys(reachable), key=is_loopback)


def _interface_hosts(family: socket.AddressFamily) -> list[str]:
    version = 4 if family == socket.AF_INET else 6
    ips = (
        ipaddress.ip_address(entry.ip if isinstance(entry.ip, str) else entry.ip[0])
        for adapter in ifaddr.get_adapters()
        for entry in adapter.ips
    )
    # A link-local address means nothing without the name of an interface on the dialler's own machine.
    return [str(ip) for ip in ips if ip.version == version and not ip.is_link_local]
