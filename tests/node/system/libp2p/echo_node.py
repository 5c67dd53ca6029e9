"""A node in a process of its own that sends every frame back. Arguments: its secret in hex, and an address."""

import asyncio
import contextlib
import signal
import sys

from node.machine import LinkError
from node.peers.frames import Link
from node.system.libp2p.transport import Transport


async def echo(link: Link) -> None:
    link.trust()
    with contextlib.suppress(LinkError):
        while True:
            link.send(await link.receive())


async def main(secret: str, listen: str) -> None:
    tasks = []
    transport = Transport(bytes.fromhex(secret), lambda link: tasks.append(asyncio.create_task(echo(link))))
    try:
        print(*await transport.start([listen]), flush=True)
        await asyncio.sleep(120)
    finally:
        await transport.stop()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job inherits it as ignored.
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(main(*sys.argv[1:]))
