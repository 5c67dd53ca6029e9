"""A running node hears what its neighbours once said to it, or an inviter's answer, with some frames edited."""

import asyncio
import json
from contextlib import AsyncExitStack, ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import msgpack

from node.peers.kinds import InviteKind
from node.seats.holders import holders
from node.seats.links import link_secret, remember_address
from node.service import Service
from node.views.as_json import as_json
from node.words.speaker import speaker
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter
from protocol.ledger.wire import Malformed, pack
from protocol.sync.boxes import BoxedSeat, Question, Reply
from protocol.sync.invites import Invite
from protocol.sync.messages import (
    Box,
    Boxes,
    Check,
    Found,
    Held,
    Hello,
    Knock,
    Refused,
    Replies,
    SealedReply,
    Seek,
    Step,
    Twin,
    Welcome,
    decode_message,
    encode_message,
)
from tests.fuzz import decoders, streams
from tests.fuzz.decoders import LINK, sealed_question
from tests.fuzz.edits import Original, Piece, refusing
from tests.fuzz.forging import accept_forgeries
from tests.fuzz.nodes import browse, carry_on, files_in, laid_out, running, stored_folders
from tests.node.bare.machine import MemoryLink
from tests.stored import FORMAT_2, SHAPES

NOW = json.loads((FORMAT_2 / "expected.json").read_text())["layered"]["time"]
_INVITE = Invite(Identity(bytes(32)).key, bytes(12), ("/ip4/127.0.0.1/tcp/4001",))
_HELLO = Hello(2, int(NOW), bytes(16), wants_answer=False)
_ANSWERS = (
    Welcome(Charter("coast", federation=True), 3600, ("bay", "cape"), bytes(32), (Step(_INVITE.key, bytes(32)),)),
    Refused(InviteKind.EXPIRED.terminal),
)
_QUESTION = Question((BoxedSeat(bytes(32), False, False, int(NOW), 60, b"\0"),), False, int(NOW), False, None)


def originals(folder: Path) -> list[Original]:
    accept_forgeries()
    # No two conversations are alike, and the corpus is about this one.
    if not (kept := folder / "conversation").exists():
        kept.write_bytes(msgpack.packb(asyncio.run(_overhear())))
    heard = [Original(frames, (files, senders)) for files, senders, frames in msgpack.unpackb(kept.read_bytes())]
    answers = [Original([*map(encode_message, (_HELLO, one))], (heard[-1].context[0], None)) for one in _ANSWERS]
    kinds = {msgpack.unpackb(frame)[0]: frame for one in (*heard, *answers) for frame in one.pieces}
    samples = {
        decoders.message: kinds.values(),
        decoders.card: decode_message(kinds["cards"]).cards[:1],
        decoders.question: [pack(_QUESTION)],
        decoders.reply: [pack(Reply((bytes(32),), True, bytes(36), True))],
        streams.stream: streams.scripts(),
    }
    return [*heard, *answers, *(Original([raw], decoder=decoder) for decoder in samples for raw in samples[decoder])]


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
    question = replace(_QUESTION, seats=(replace(_QUESTION.seats[0], id=listener.node.home.key),))
    rare += (Boxes(1000, (Box(LINK.label, 0, pack(question)),)),)
    for link in (one.link for ones in listener.running.links._open.values() for one in ones):
        for frame in (*heard.get(link, ()), *map(encode_message, rare)):
            kind, fields = msgpack.unpackb(frame)
            inner = msgpack.unpackb(fields[1])[0] if kind == "within" else ""
            kinds.setdefault((link.peer, kind, inner), {})[link.peer, frame] = None
    return list(zip(*(one for said in kinds.values() for one in _first_and_last(said)), strict=True))


def _first_and_last(said: dict) -> list:
    return [*said][:1] + [*said][1:][-1:]


def _secrets(service: Service) -> dict:
    node = service.node
    return {one.member.id: link_secret(node, one.member.id, one.draw, node.layers.parents[0]) for one in holders(node)}


def _sealed(service: Service, frame: bytes) -> bytes:
    """Members' replies, and the question under one link, are edited in the clear."""
    with suppress(Malformed):
        if isinstance(message := decode_message(frame), Boxes):
            boxes = [
                replace(one, sealed=sealed_question(one.sealed, one.taken)) if one.label == LINK.label else one
                for one in message.boxes
            ]
            return encode_message(replace(message, boxes=boxes))
        if service.node.roster and isinstance(message, Replies):
            secrets = {one.label: one for one in _secrets(service).values()}
            replies = [
                replace(one, sealed=secrets[one.label]._seal("reply", one.number, one.sealed))
                for one in message.replies
                if one.label in secrets
            ]
            return encode_message(replace(message, replies=replies))
    return frame


def check(original: Original, pieces: list[Piece]) -> None:
    files, senders = original.context
    asyncio.run(_check(files, senders, pieces) if senders else _knock(files, pieces))


async def _knock(files: dict[str, bytes], pieces: list[Piece]) -> None:
    def answer(link: MemoryLink) -> None:
        for piece in pieces:
            link.send(piece.content)
        link.close()

    with laid_out(files) as home:
        async with running(home, lambda: NOW, {_INVITE.key: answer}) as service:
            with refusing():
                as_json(inviter := await service.preview(_INVITE.code))
                speaker("de").say(inviter.term_length)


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
            if service.running.desk.shelf.boxes(LINK.label):
                await browse(service, members=[f"/a/{LINK.secret.hex()}"])
