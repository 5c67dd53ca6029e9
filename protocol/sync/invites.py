"""The invite code: a federation's key, its addresses and a secret, with a checksum against mistyping."""

import binascii
import re
from base64 import b32decode, b32encode
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address
from itertools import accumulate
from typing import Self

from protocol.ledger.keys import digest
from protocol.words.findings import Obstacle
from protocol.words.kinds import Kind

SECRET_BYTES = 12
_PREFIX = "invite"
_FORMAT = 1
_KEY_BYTES = 32
_CHECK_BYTES = 4
_LONGEST_TEXT = 8192
_MOST_BREAKS = 64
_DASHES = re.compile("[\u2010-\u2015]")
_IP4 = re.compile(r"/ip4/([0-9.]+)/tcp/([0-9]+)")


@dataclass(frozen=True)
class Invite:
    key: bytes
    secret: bytes
    addresses: tuple[str, ...]

    @property
    def code(self) -> str:
        content = self.key + self.secret + b"".join(map(_pack_address, self.addresses))
        return f"{_PREFIX}{_FORMAT}-{_letters(content + _checksum(content))}"

    @classmethod
    def parse(cls, text: str) -> Self:
        """Takes the code in any case, broken over lines, or within a link or a letter. Its checksum finds its end."""
        pieces = re.findall(r"[a-z0-9-]+", _DASHES.sub("-", text[:_LONGEST_TEXT].lower()))
        compact, breaks = "".join(pieces), list(accumulate(map(len, pieces)))
        trouble = Kind.INVITE_MISTYPED
        for match in re.finditer(rf"{_PREFIX}([0-9]{{1,4}})-(?=([a-z0-9]*))", compact):
            if int(match[1]) > _FORMAT:
                trouble = Kind.INVITE_TOO_NEW
            ends = [end for end in breaks if match.end() < end < match.end(2)][:_MOST_BREAKS]
            for end in (match.end(2), *ends):
                if invite := cls._exactly(compact[match.start() : end]):
                    return invite
        raise Obstacle(trouble)

    @classmethod
    def _exactly(cls, code: str) -> Self | None:
        letters = code.partition("-")[2]
        with suppress(binascii.Error, ValueError, OverflowError):
            raw = b32decode(letters.upper() + "=" * (-len(letters) % 8))
            content, fixed = raw[:-_CHECK_BYTES], _KEY_BYTES + SECRET_BYTES
            invite = cls(content[:_KEY_BYTES], content[_KEY_BYTES:fixed], _unpack_addresses(content[fixed:]))
            # Writing it out again also catches a change in the last letter's spare bits.
            if len(content) > fixed and invite.code == code:
                return invite
        return None


def _letters(raw: bytes) -> str:
    return b32encode(raw).decode().rstrip("=").lower()


def _checksum(content: bytes) -> bytes:
    return digest("invite", content)[:_CHECK_BYTES]


def _pack_address(address: str) -> bytes:
    """A zero and six bytes for the usual kind, or else a length and the text."""
    if match := _IP4.fullmatch(address):
        return b"\0" + IPv4Address(match[1]).packed + int(match[2]).to_bytes(2)
    return bytes([len(address)]) + address.encode("ascii")


def _unpack_addresses(packed: bytes) -> tuple[str, ...]:
    addresses = []
    while packed:
        length = packed[0] or 6
        field, is_text, packed = packed[1 : 1 + length], packed[0], packed[1 + length :]
        addresses.append(
            field.decode("ascii") if is_text else f"/ip4/{IPv4Address(field[:4])}/tcp/{int.from_bytes(field[4:])}"
        )
    return tuple(addresses)
