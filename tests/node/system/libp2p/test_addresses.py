import subprocess
import sys

import ifaddr
import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.peers.addresses import Address, for_others, is_loopback, without_twins
from node.system.networks import reachable_addresses


@pytest.fixture(autouse=True)
def interfaces(monkeypatch):
    def adapter(name, *ips):
        return ifaddr.Adapter(name, name, [ifaddr.IP(ip, 24, name) for ip in ips])

    adapters = [
        adapter("lo", "127.0.0.1", ("::1", 0, 0)),
        adapter("eth0", "192.0.2.7", ("2001:db8::7", 0, 0), ("fe80::7", 0, 2)),
    ]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)


def test_wildcards_become_interface_addresses_with_loopback_last_and_no_link_local():
    assert reachable_addresses(["/ip4/0.0.0.0/tcp/1", "/ip6/::/tcp/2"]) == [
        "/ip4/192.0.2.7/tcp/1",
        "/ip6/2001:db8::7/tcp/2",
        "/ip4/127.0.0.1/tcp/1",
        "/ip6/::1/tcp/2",
    ]


def test_other_addresses_are_kept_once():
    bound = ["/dns/example.org/tcp/1", "/ip4/192.0.2.7/tcp/1", "/ip4/0.0.0.0/tcp/1"]
    assert reachable_addresses(bound) == [*bound[:2], "/ip4/127.0.0.1/tcp/1"]


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("/ip4/127.8.0.1/tcp/1", True),
        ("/ip6/::1/tcp/1", True),
        ("/ip6/::ffff:127.0.0.1/tcp/1", True),
        ("/dns4/LocalHost./tcp/1", True),
        ("/dns/localhost.example.org/tcp/1", False),
        ("/ip4/192.0.2.7/tcp/1", False),
        ("/ip4/0.0.0.0/tcp/1", False),
        ("127.0.0.1", False),
    ],
)
def test_is_loopback(address, expected):
    assert is_loopback(address) is expected


@pytest.mark.slow
@given(
    st.from_regex(r"/(ip4|ip6|dns)/([0-9a-f:.]{1,12}|1\.2\.3\.4|::.?)/tcp/\d{1,5}(/wss?)?", fullmatch=True) | st.text()
)
def test_an_address_is_either_refused_or_survives_a_round_trip(text):
    try:
        address = Address.parse(text)
    except ValueError:
        assert not is_loopback(text)
    else:
        assert Address.parse(str(address)) == address


LOCAL, FAR, PROXY = "/ip4/127.0.0.1/tcp/1", "/ip6/2001:db8::7/tcp/1", "/dns4/example.org/tcp/443/tls/ws"
MANY = [f"/ip4/192.0.2.{number}/tcp/1" for number in range(1, 11)]


@pytest.mark.parametrize(
    ("own", "told"),
    [
        ([], []),
        ([LOCAL], [LOCAL, f"{LOCAL}/ws"]),
        ([FAR, LOCAL], [FAR, LOCAL, f"{FAR}/ws"]),
        ([PROXY], [PROXY]),
        ([PROXY, FAR], [FAR, PROXY]),
        ([*MANY, PROXY], [*MANY[:7], PROXY]),
        (MANY, [*MANY[:6], f"{MANY[0]}/ws", f"{MANY[1]}/ws"]),
    ],
)
def test_others_are_told_a_websocket_address(own, told):
    assert for_others(own) == told


def test_a_port_is_not_dialled_both_ways():
    assert without_twins([f"{FAR}/ws", FAR, f"{LOCAL}/ws", PROXY, "?"]) == [FAR, f"{LOCAL}/ws", PROXY, "?"]


def test_reading_addresses_does_not_load_libp2p():
    code = "import sys, node.system.networks; assert not {'libp2p', 'trio'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
