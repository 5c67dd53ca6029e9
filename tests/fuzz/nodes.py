"""A node from the fixtures, on a machine with no sockets: no address that the fuzzer makes up can be dialled."""

import logging
import tempfile
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from httpx import ASGITransport, AsyncClient

from node.machine import Abilities
from node.service import Service
from node.storage.home import NodeHome
from node.stored_node import Clock
from node.views.as_json import as_json
from node.web.pages import Pages
from protocol.verify import verify_record
from tests.fuzz.edits import refusing
from tests.node.bare.machine import BareMachine, MemoryServer
from tests.stored import FORMAT_1, FORMAT_2, SHAPES, unpack_folders

Files = dict[str, bytes]
_logged: list[BaseException] = []


class _Errors(logging.Handler):
    """A node outlives its own errors, and only logs them."""

    def emit(self, record: logging.LogRecord) -> None:
        _logged.extend(record.exc_info[1:2] if record.exc_info else ())


logging.getLogger("node").addHandler(_Errors(logging.ERROR))


class _Server(MemoryServer):
    def check_certificate(self, settings):
        pass


def files_in(folder: Path) -> Files:
    return {file.name: file.read_bytes() for file in sorted(folder.iterdir()) if file.is_file()}


def stored_folders() -> dict[str, Files]:
    folders = {f"old/{name}": files_in(FORMAT_1 / name) for name in ("valley", "north")}
    for archive in (FORMAT_1 / "unfinished-after-ready.tar.xz", *(FORMAT_2 / f"{name}.tar.xz" for name in SHAPES)):
        with tempfile.TemporaryDirectory() as scratch:
            for folder in unpack_folders(archive, Path(scratch)):
                folders[f"{archive.name.partition('.')[0]}/{folder.name}"] = files_in(folder)
    return folders


@contextmanager
def laid_out(files: Files) -> Iterator[NodeHome]:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        yield NodeHome.open(Path(folder))


@asynccontextmanager
async def running(home: NodeHome, clock: Clock, network: dict | None = None) -> AsyncIterator[Service]:
    _logged.clear()
    async with Service.run(home, BareMachine({} if network is None else network, Abilities()), clock=clock) as service:
        yield service
    if _logged:
        raise _logged[0]


async def browse(service: Service, *, stewards: Sequence[str] = (), members: Sequence[str] = ()) -> None:
    """Requests go straight to the app, which raises whatever breaks a page."""
    async with Pages(service, _Server()) as pages:
        await pages.open(member_pages="on")
        for listener, paths in ((pages.steward, stewards), (pages.members, members)):
            async with AsyncClient(transport=ASGITransport(listener.app), base_url="http://127.0.0.1") as client:
                await client.get("/", params={"key": pages.settings.key})
                for path in paths:
                    await client.get(path)


def carry_on(service: Service) -> None:
    """What a node does by itself may not even be refused. What its steward asks for may."""
    service.running.step()
    service.secretary.watch()
    as_json(service.status())
    for view in (service.show, service.assemblies, service.attendance, service.checklist, service.history):
        with refusing():
            as_json(view())
    with refusing():
        verify_record(service.export())
