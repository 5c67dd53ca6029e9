"""The thread that runs trio, which libp2p needs. All the transports of a process share one."""

import asyncio
import contextlib
import threading
from collections.abc import Awaitable, Callable
from typing import ClassVar

import trio


class TrioThread:
    """Runs from the first `acquire` to the last `release`."""

    _guard = threading.Lock()
    _shared: ClassVar["TrioThread | None"] = None

    @classmethod
    def acquire(cls) -> "TrioThread":
        with cls._guard:
            if cls._shared is None:
                cls._shared = cls()
            cls._shared._users += 1
            return cls._shared

    def release(self) -> None:
        with self._guard:
            self._users -= 1
            if self._users == 0:
                TrioThread._shared = None
                self.call(self._nursery.cancel_scope.cancel)
                self._thread.join()

    def __init__(self) -> None:
        self._users = 0
        ready = threading.Event()
        # A daemon, so that a transport nobody stopped cannot keep the process alive.
        self._thread = threading.Thread(target=trio.run, args=(self._run, ready), name="libp2p", daemon=True)
        self._thread.start()
        ready.wait()

    async def _run(self, ready: threading.Event) -> None:
        self._token = trio.lowlevel.current_trio_token()
        async with trio.open_nursery() as self._nursery:
            ready.set()
            await trio.sleep_forever()

    def call(self, function: Callable[[], object]) -> None:
        """Run `function` on the thread soon, in the order asked. It must not raise."""
        with contextlib.suppress(trio.RunFinishedError):
            self._token.run_sync_soon(function)

    def spawn(self, task: Callable[[], Awaitable[None]]) -> None:
        self.call(lambda: self._nursery.start_soon(task))


def post(loop: asyncio.AbstractEventLoop, function: Callable[[], object]) -> None:
    """The way back: run `function` on an asyncio loop, unless that has closed."""
    with contextlib.suppress(RuntimeError):
        loop.call_soon_threadsafe(function)
