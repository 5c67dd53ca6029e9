"""Many real nodes in one process, each with its own folder, database and libp2p connections on loopback."""

import asyncio
import gc
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any, Self

from node.peers.listening import Listening
from node.service import Service
from node.storage.home import NodeHome
from node.stored_node import Clock, create_node
from node.system.computer import Computer
from node.system.descriptors import allow_files
from protocol.ledger.records import Charter
from selection import Refusal

_JOINS_AT_ONCE = 8


class Cluster:
    def __init__(self, folder: Path, clock: Clock = time.time) -> None:
        self.folder = folder
        self.clock = clock
        self.homes: dict[str, NodeHome] = {}
        self.services: dict[str, Service] = {}
        self._running: dict[str, AsyncExitStack] = {}
        allow_files()

    async def __aenter__(self) -> Self:
        # With every node's ledger in one heap, the collector's usual rounds take a sixth of the time.
        self._collector = gc.get_threshold()
        gc.set_threshold(50_000)
        return self

    async def __aexit__(self, *exception: object) -> None:
        await asyncio.gather(*map(self.stop, list(self._running)))
        gc.set_threshold(*self._collector)

    def __getitem__(self, name: str) -> Service:
        return self.services[name]

    async def add(self, name: str, listening: Listening | None = None, **charter: Any) -> Service:
        self.homes[name] = create_node(self.folder / f"node-{len(self.homes)}", Charter(name, **charter))
        return await self.start(name, listening)

    async def start(self, name: str, listening: Listening | None = None) -> Service:
        stack = self._running[name] = AsyncExitStack()
        running = Service.run(self.homes[name], Computer(), listening, self.clock)
        self.services[name] = await stack.enter_async_context(running)
        return self.services[name]

    async def stop(self, name: str) -> None:
        self.services.pop(name, None)
        await self._running.pop(name).aclose()

    async def federate(self, children: Mapping[str, Sequence[str]]) -> None:
        """Make every edge as stewards would, by an invite."""
        places = asyncio.Semaphore(_JOINS_AT_ONCE)

        async def join_parents(child: str) -> None:
            for parent in (parent for parent in children if child in children[parent]):
                async with places:
                    await self[child].join(self[parent].invite().code)

        await asyncio.gather(*map(join_parents, dict.fromkeys(child for below in children.values() for child in below)))

    def agree(self, names: Iterable[str] | None = None) -> bool:
        """Whether these nodes, which are federated, hold the same records and blobs."""
        nodes = [self[name].node for name in (self.services if names is None else names)]
        ledgers = [node.archive for node in nodes]
        return (
            # Cheaper than the tips, but an excerpt is shorter than the ledger that it stands for.
            len({len(one.logs.journal) for one in ledgers if not one.bygone}) <= 1
            and len({frozenset(one.logs.tips()) for one in ledgers}) == 1
            and not any(one.blobs.wanted() for one in ledgers)
            and all(node.protocol.is_at_rest for node in nodes)
        )

    async def settle(self, names: Sequence[str] | None = None) -> None:
        await self.until(lambda: self.agree(names))

    async def until(self, condition: Callable[[], object], seconds: float = 120) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                raise Refusal(f"The nodes did not get there within {seconds:.0f} s. Try a smaller federation.")
            await asyncio.sleep(0.02)
