"""A running node hears what its neighbours once said to it, with some frames edited."""

import asyncio
import json
from contextlib import AsyncExitStack, ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import msgpack

from node.seats.holders import holders
from node.seats.links import link_secret, remember_address
from node.service import Service
from protocol.ledger.wire import Malformed, pack
from protocol.sync.boxes import Reply
from protocol.sync.messages import (
    Check,
    Found,
    Held,
    Knock,
    Replies,
    SealedReply,
    Seek,
    Twin,
    decode_message,
    encode_message,
)
from tests.fuzz.edits import Original, Piece
from tests.fuzz.forging import accept_forgeries
from tests.fuzz.nodes import carry_on, files_in, laid_out, running, stored_folders
from tests.node.bare.machine import MemoryLink
from tests.stored import FORMAT_2, SHAPES

NOW = json.loads((FORMAT_2 / "expected.json").read_text())["layered"]["time"]
_OF_EACH_KIND = 2


def originals(folder: Path) -> list[Original]:
    accept_forgeries()
    # No two conversations are alike, and the corpus is about this one.
    if not (kept := folder / "conversation").exists():
        kept.write_bytes(msgpack.packb(asyncio.run(_overhear())))
    return [Original(frames, (files, senders)) for files, senders, frames in msgpack.unpackb(kept.read_bytes())]


async def _overhear() -> list:
    """For each node of the layered federation: its folder, and then who said what to it."""
    network, heard, receive = {}, {}, MemoryLink.receive

    async def noting(link: MemoryLink) -> bytes:
        heard.setdefault(link, []).append(frame := await receive(link))
        return frame

    async def start(stack: AsyncExitStack) -> dict[str, Service]:
        return {name: await stack.enter_async_context(running(homes[name], lambda: NOW, network)) for name in homes}

    with ExitStack() as folders:
        layered = {name: files for name, files in stored_folders().items() if name.startswith("layered/")}
        homes = {Path(name).name: folders.enter_context(laid_out(files)) for name, files in layered.items()}
        async with AsyncExitStack() as stack:
            nodes = await start(stack)
            remember_address(nodes["valley"].node, "https://valley.example.org")
            for parent, children in SHAPES["layered"].items():
                for child in children:
                    await nodes[child].join(nodes[parent].invite().code)
            await asyncio.sleep(3)
        before = {name: files_in(home.path) for name, home in homes.items()}
        with patch.object(MemoryLink, "receive", noting):
            async with AsyncExitStack() as stack:
                nodes = await start(stack)
                north, valley = nodes["north"], nodes["valley"]
                member, secret = next(iter(_secrets(north).items()))
                valley.running.desk.keep(homes["north"].key, SealedReply(secret.label, 1, pack(Reply(declines=True))))
                for name in ("north", "isle"):
                    nodes[name].roster.add("Sample Newcomer", f"new@{name}.example.org")
                    nodes[name].decline(next(one for one in _secrets(nodes[name]) if one != member))
                await asyncio.sleep(6)
                return [[before[name], *_some_of(heard, nodes[name])] for name in homes]


def _some_of(heard: dict[MemoryLink, list[bytes]], listener: Service) -> list[tuple]:
    kinds, archive = {}, listener.node.archive
    last, blobs = archive.logs.journal[-1], tuple(archive.blobs.in_use())[:3]
    # What a calm conversation lacks.
    rare = Knock(bytes(12), redeem=True), Check(blobs), Held(blobs), Seek((last.id,)), Found((last.raw,)), Twin()
    for link in (one.link for ones in listener.running.links._open.values() for one in ones):
        for frame in (*heard.get(link, ()), *map(encode_message, rare)):
            kind, fields = msgpack.unpackb(frame)
            inner = msgpack.unpackb(fields[1])[0] if kind == "within" else ""
            kinds.setdefault((link.peer, kind, inner), {})[link.peer, frame] = None
    return list(zip(*(one for said in kinds.values() for one in list(said)[:_OF_EACH_KIND]), strict=True))


def _secrets(service: Service) -> dict:
    node = service.node
    return {one.member.id: link_secret(node, one.member.id, one.draw, node.layers.parents[0]) for one in holders(node)}


def _sealed(service: Service, frame: bytes) -> bytes:
    """Members' replies are edited in the clear."""
    with suppress(Malformed):
        if service.node.roster and isinstance(message := decode_message(frame), Replies):
            secrets = {one.label: one for one in _secrets(service).values()}
            replies = [
                replace(one, sealed=secrets[one.label]._seal("reply", one.number, one.sealed))
                for one in message.replies
                if one.label in secrets
            ]
            return encode_message(replace(message, replies=replies))
    return frame


def check(original: Original, pieces: list[Piece]) -> None:
    asyncio.run(_check(*original.context, pieces))


async def _check(files: dict[str, bytes], senders: list[bytes], pieces: list[Piece]) -> None:
    with laid_out(files) as home:
        async with running(home, lambda: NOW) as service:
            queues = {sender: asyncio.Queue() for sender in senders}
            for sender, queue in queues.items():
                service.running.links.adopt(MemoryLink(sender, queue, asyncio.Queue()))
            for index, frame, _ in pieces:
                queues[senders[index]].put_nowait(_sealed(service, frame))
                await asyncio.sleep(0)
            service.running.step()
            service.running._tick()
            service.visit()
            carry_on(service)
