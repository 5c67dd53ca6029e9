"""An invite's text, and its contents under a true checksum. Its addresses are read, and never dialled."""

from pathlib import Path

from node.peers.addresses import for_others, is_loopback, readable, without_twins
from protocol.ledger.keys import Identity
from protocol.sync import invites
from protocol.sync.invites import Invite
from tests.fuzz.edits import Original, Piece, refusing

_LISTENING = "/ip4/127.0.0.1/tcp/4001", "/ip6/::1/tcp/4001", "/dns/node.example.org/tcp/443/tls/ws/p2p/12D3KooW"
_LETTERS = "{}", "Join us:\n\nhttps://example.org/app/#{}\n\nSent from my phone", "> <{}>."


def originals(folder: Path) -> list[Original]:
    made = [Invite(Identity(bytes(32)).key, bytes(range(12)), tuple(for_others([one]))) for one in _LISTENING]
    texts = [Original([letter.format(one.code).encode()], "text") for one in made for letter in _LETTERS]
    contents = [Original([one.key + one.secret, *map(invites._pack_address, one.addresses)], "bytes") for one in made]
    return [*texts, *contents, Original([one.encode() for one in _LISTENING], "addresses")]


def check(original: Original, pieces: list[Piece]) -> None:
    content = b"".join(one.content for one in pieces)
    if original.context == "addresses":
        texts = (one.content[:255] for one in pieces)
        content = bytes(44) + b"".join(bytes([len(text)]) + text for text in texts)
    code = f"invite1-{invites._letters(content + invites._checksum(content))}"
    with refusing():
        invite = Invite.parse(content.decode(errors="surrogateescape") if original.context == "text" else code)
        assert Invite.parse(invite.code) == invite
        for text, address in readable(without_twins(invite.addresses)).items():
            assert readable([str(address)]) == {str(address): address} and address.authority
            assert not (address.is_wildcard and is_loopback(text))
