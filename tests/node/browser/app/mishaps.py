"""What can happen to a phone."""

import asyncio
import os
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

_HANG_IN_MID_WRITE = """() => {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (content, key) {
    put.call(this, content, key);
    if (content.length > 999 && new TextDecoder("latin1").decode(content).includes("MARK")) {
      setTimeout(() => console.log("hanging"), 500);
      const stay = () => (this.count().onsuccess = stay);
      stay();
    }
  };
}"""


async def photograph(phone, name):
    if folder := os.environ.get("ASSEMBLY_SCREENSHOTS"):
        await phone.tab.screenshot(path=Path(folder) / f"app-{name}.png")


async def kill(phone):
    """The tab's process dies, with no warning to the page."""
    session = await phone.context.new_cdp_session(phone.tab)
    async with phone.tab.expect_event("crash"):
        crashing = asyncio.create_task(session.send("Page.crash"))
    await phone.close()
    crashing.cancel()
    await asyncio.gather(crashing, return_exceptions=True)


@asynccontextmanager
async def killed_while_writing(phone, mark: str):
    """The first write with these letters in it is kept from ending, and after half a second the tab dies."""
    [worker] = phone.tab.workers
    await worker.evaluate(_HANG_IN_MID_WRITE.replace("MARK", mark))
    async with phone.tab.expect_console_message(lambda line: line.text == "hanging"):
        yield
    await kill(phone)


async def to_storage(tab, command, **arguments):
    """The browser's own control over the origin's storage. A quota holds while the tab is open."""
    session = await tab.context.new_cdp_session(tab)
    origin = urlsplit(tab.url)._replace(path="", query="", fragment="").geturl()
    return await session.send(f"Storage.{command}", {"origin": origin, **arguments})


class Wire:
    """Carries connections to a port, and drops the next one that passes so many bytes in the named direction."""

    def __init__(self, port: int) -> None:
        self.cuts: dict[str, int] = {}
        self._port = port

    @asynccontextmanager
    async def opened(self):
        async with await asyncio.start_server(self._carry, "127.0.0.1", 0) as server:
            yield f"/ip4/127.0.0.1/tcp/{server.sockets[0].getsockname()[1]}/ws"

    async def _carry(self, from_caller, to_caller):
        from_node, to_node = await asyncio.open_connection("127.0.0.1", self._port)

        async def pump(way, reader, writer):
            passed = 0
            with suppress(ConnectionError):
                while content := await reader.read(4096):
                    if (passed := passed + len(content)) > self.cuts.get(way, passed):
                        del self.cuts[way]
                        break
                    writer.write(content)
            to_caller.transport.abort()
            to_node.transport.abort()

        await asyncio.gather(pump("up", from_caller, to_node), pump("down", from_node, to_caller))
