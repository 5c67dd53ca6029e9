"""A community's client, from docs/network.md and docs/protocol.md alone. It imports nothing of this project's."""

import os
import time
from base64 import b32decode
from collections import Counter
from contextlib import asynccontextmanager
from hashlib import blake2b

import msgpack
import trio
from libp2p import new_host
from libp2p.crypto.ed25519 import create_new_key_pair
from libp2p.peer.id import ID
from libp2p.peer.peerinfo import PeerInfo
from multiaddr import Multiaddr
from nacl.signing import SigningKey, VerifyKey

ANSWER_BYTES = 512 * 1024


def domain(purpose):
    return b"federated-assemblies/1/" + purpose.encode() + b"\0"


def hashed(purpose, content):
    return blake2b(domain(purpose) + content, digest_size=32).digest()


def frame(kind, *fields):
    body = msgpack.packb([kind, fields])
    return len(body).to_bytes(4, "big") + body


def read_invite(code):
    letters = code.removeprefix("invite1-").upper()
    raw = b32decode(letters + "=" * (-len(letters) % 8))
    assert raw[-4:] == hashed("invite", raw[:-4])[:4]
    rest, addresses = raw[44:-4], []
    while rest:
        end = 1 + (rest[0] or 6)
        short = f"/ip4/{'.'.join(map(str, rest[1:5]))}/tcp/{int.from_bytes(rest[5:7], 'big')}"
        addresses.append(rest[1:end].decode("ascii") if rest[0] else short)
        rest = rest[end:]
    return raw[:32], raw[32:44], addresses


class Client:
    def __init__(self):
        self.signer = SigningKey.generate()
        self.key = bytes(self.signer.verify_key)
        self.run = os.urandom(16)
        self.records = {}  # By id, in order of arrival.
        self.blobs = {}
        self.addresses = {}
        self.heard = {}  # The last message of each kind.

    @asynccontextmanager
    async def linked(self, key, addresses):
        host, peer = new_host(key_pair=create_new_key_pair(bytes(self.signer))), ID(bytes.fromhex("002408011220") + key)
        async with host.run([]):
            await host.connect(PeerInfo(peer, [Multiaddr(address) for address in addresses]))
            self.stream = await host.new_stream(peer, ["/federated-assemblies/1"])
            self.heard, self.claimed, self.is_pulling = {}, set(), False
            await self.send("hello", 2, int(time.time()), self.run, True)
            yield
            await host.close()

    async def send(self, kind, *fields):
        await self.stream.write(frame(kind, *fields))

    async def read(self, count):
        content = b""
        while len(content) < count:
            content += await self.stream.read(count - len(content))
        return content

    async def ask(self, answers, kind, *fields):
        for answer in answers:
            self.heard.pop(answer, None)
        await self.send(kind, *fields)
        await self.until(lambda: self.heard.keys() & answers)
        return next(self.heard[answer] for answer in answers if answer in self.heard)

    async def until(self, condition):
        while not condition():
            kind, fields = msgpack.unpackb(await self.read(int.from_bytes(await self.read(4), "big")))
            self.heard[kind] = fields
            await self.handle(kind, fields)
            if self.claimed - self.records.keys() and not self.is_pulling:
                self.is_pulling = True
                lengths = Counter(record["author"] for record in self.records.values())
                await self.send("pull", b"".join(key + n.to_bytes(4, "big") for key, n in lengths.items()), None)

    async def handle(self, kind, fields):
        match [kind, *fields]:
            case ["heads", tips, _]:
                self.claimed.update(tips)
            case ["pulse", digest]:
                if digest != self.digest():
                    await self.announce()
                await self.send("pulse", self.digest())
            case ["records", records, None]:
                self.is_pulling = False
                for signed in records:
                    self.take(signed)
            case ["pull", held, None]:
                lengths = {
                    held[at : at + 32]: int.from_bytes(held[at + 32 : at + 36]) for at in range(0, len(held), 36)
                }
                beyond = [one for one in self.records.values() if one["position"] >= lengths.get(one["author"], 0)]
                await self.send("records", [one["signed"] for one in beyond], None)
            case ["cards", cards]:
                for card in cards:
                    key, _, self.addresses[key] = msgpack.unpackb(card[64:])
                    VerifyKey(key).verify(domain("card") + card[64:], card[:64])
            case ["fetch", asked]:
                parts, room = [], ANSWER_BYTES
                for blob, start, _ in asked:
                    if blob[0] in self.blobs and room:
                        parts.append([blob, start, self.blobs[blob[0]][start : start + room]])
                        room -= len(parts[-1][2])
                await self.send("parts", parts)

    def take(self, signed):
        version, author, position, previous, circle, _, kind, body = msgpack.unpackb(signed[64:])
        VerifyKey(author).verify(domain("record") + signed[64:], signed[:64])
        assert (version, circle) == (2, None) and (previous in self.records if position else kind == "charter")
        record = {"author": author, "position": position, "previous": previous, "kind": kind, "body": body}
        self.records[hashed("record", signed[64:])] = record | {"signed": signed}

    def write(self, kind, *body):
        own = [id for id, record in self.records.items() if record["author"] == self.key]
        content = msgpack.packb([2, self.key, len(own), own[-1] if own else None, None, int(time.time()), kind, body])
        self.take(self.signer.sign(domain("record") + content).signature + content)

    def tips(self):
        return sorted(self.records.keys() - {record["previous"] for record in self.records.values()})

    def digest(self):
        return hashed("heads", b"".join(self.tips()))

    async def announce(self):
        await self.send("heads", self.tips(), len(self.blobs))

    async def fetch(self, blob):
        content = b""
        while len(content) < blob[1]:
            (((_, _, part),),) = await self.ask({"parts"}, "fetch", [[blob, len(content), b""]])
            content += part
        assert hashed("blob", content) == blob[0]
        return content

    async def join(self, parent, secret, name, ids):
        _, term_seconds, _, admit = await self.ask({"welcome", "refused"}, "knock", secret, True)
        await self.until(lambda: admit in self.records)
        assert (self.records[admit]["author"], self.records[admit]["body"][0]) == (parent, self.key)
        roster = b"".join(sorted(ids))
        blob = [hashed("blob", roster), len(roster)]
        self.blobs[blob[0]] = roster
        self.write("charter", name, False, 5, None, False, False, False, False)
        self.write("accept", admit, term_seconds)
        self.write("roster", blob, None)
        await self.announce()
        while await self.ask({"held"}, "check", [blob]) != [[blob]]:
            await trio.sleep(0.05)
        return blob
