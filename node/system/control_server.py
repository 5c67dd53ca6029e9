"""The node's end of the control socket."""

import asyncio
import inspect
import json
import logging
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

from node.storage.home import NodeHome
from node.system.control import WORDED, socket_path
from node.terminal.wording import worded
from node.views.as_json import as_json
from selection.errors import Refusal

Calls = Mapping[str, Callable[..., Any]]

log = logging.getLogger(__name__)


@asynccontextmanager
async def serve_control(home: NodeHome, calls: Calls) -> AsyncIterator[None]:
    """The caller holds the folder's lock, so a socket that is already there was left by a crash."""
    path = socket_path(home)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    socket_path(home).unlink(missing_ok=True)
    server = await asyncio.start_unix_server(partial(_serve, calls), path)
    path.chmod(0o600)
    try:
        yield
    finally:
        server.close()
        with suppress(OSError):
            path.unlink()
            path.parent.rmdir()


async def _serve(calls: Calls, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    def send(kind: str, value: object) -> None:
        writer.write(json.dumps({kind: value}).encode() + b"\n")

    with suppress(ConnectionError, ValueError, asyncio.CancelledError):
        answer = asyncio.create_task(_answer(calls, await reader.readline(), send))
        # If the steward presses Ctrl-C, only the waiting ends. A round goes on.
        hung_up = asyncio.create_task(reader.read(1))
        try:
            await asyncio.wait([answer, hung_up], return_when=asyncio.FIRST_COMPLETED)
            await writer.drain()
        finally:
            answer.cancel()
            hung_up.cancel()
    writer.close()


async def _answer(calls: Calls, line: bytes, send: Callable[[str, object], None]) -> None:
    try:
        request = json.loads(line)
        name, arguments = request["call"].removeprefix(WORDED), request["arguments"]
        if name not in calls:
            raise Refusal("The running node is from another version of assembly. Stop it and start it again.")
        shown = as_json if name == request["call"] else partial(worded, call=name, arguments=arguments)
        if "report" in inspect.signature(calls[name]).parameters:
            arguments["report"] = lambda news: send("progress", shown(news))
        result = calls[name](**arguments)
        send("result", shown(await result if inspect.isawaitable(result) else result))
    except Refusal as refusal:
        send("refusal", str(refusal))
    except Exception as error:
        log.exception("A command failed")
        send("refusal", f"The node met an unexpected error ({error!r}), and has logged it. Please report it.")
