"""What `site/community/worker.js` calls. Every value that passes between JavaScript and Python is converted here."""

import asyncio
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pyodide.ffi import JsException, to_js

from node.browser.community import Community
from node.browser.machine import Tab
from node.browser.saving import Piece, SavedFolder
from node.browser.server import Frame
from node.browser.transport import Dial
from node.machine import LinkError
from node.peers.frames import PROTOCOL_ID

_FOLDER = Path("/community")


class _Stream:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def queued_bytes(self) -> int:
        return int(self._stream.queuedBytes())

    def send(self, content: bytes) -> None:
        self._stream.send(to_js(content))

    async def receive(self) -> bytes:
        return bytes((await self._stream.receive()).to_bytes())

    def close(self) -> None:
        self._stream.close()


class App:
    def __init__(self, address: str, store: Any, stored: Any, dial_as: Any) -> None:
        self._store = store
        self._dial_as = dial_as
        pieces = ((name, place, content.to_bytes()) for name, place, content in stored)
        folder = SavedFolder(_FOLDER, pieces, self._write)
        self._community = Community(folder, Tab(self._dialler, folder.save), Frame(address))

    async def run(self, started: Any) -> str:
        why = await self._community.run(started)
        return why if isinstance(why, str) else "refused"

    async def answer(self, request: Any) -> Any:
        headers, body = dict(request.headers.to_py()), request.body.to_bytes()
        return to_js(asdict(await self._community.answer(request.method, request.target, headers, body)))

    async def _write(self, pieces: list[Piece]) -> str:
        return str(await self._store.write(to_js(pieces)))

    def _dialler(self, secret: bytes) -> Dial:
        start_dial = self._dial_as(to_js(secret), PROTOCOL_ID)

        async def dial(peer: bytes, addresses: list[str]) -> _Stream:
            attempt = start_dial(to_js(peer), to_js(addresses))
            try:
                return _Stream(await attempt.stream)
            except JsException as error:
                raise LinkError(error.message) from None
            except asyncio.CancelledError:
                attempt.cancel()
                raise

        return dial
