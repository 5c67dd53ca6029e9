"""A slower processor for a whole browser. DevTools' own throttle leaves workers, where Python runs, at full speed."""

import asyncio
import os
import signal
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import TYPE_CHECKING

from selection import Refusal

if TYPE_CHECKING:
    from playwright.async_api import Browser

_RUNNING_SECONDS = 0.005
_TIME_IN_WORKER = """() => new Promise((resolve) => {
  const work = `let sum = 1; const spin = (turns) => { while (turns--) sum = (sum * 31 + turns) | 0; };
    spin(1e7); const start = performance.now(); spin(2e8); postMessage([performance.now() - start, sum]);`;
  new Worker(URL.createObjectURL(new Blob([work]))).onmessage = ({ data }) => resolve(data[0]);
})"""


@asynccontextmanager
async def slowed(browser: "Browser", times: int) -> AsyncIterator[None]:
    """Stops all of its processes, for all but one part in `times` of every few milliseconds."""
    session = await browser.new_browser_cdp_session()
    processes = (await session.send("SystemInfo.getProcessInfo"))["processInfo"]
    group = os.getpgid(next(one["id"] for one in processes if one["type"] == "browser"))
    if group == os.getpgrp():
        raise Refusal("The browser has no process group of its own, so it cannot be slowed.")
    done = threading.Event()

    def hold_back() -> None:
        owed = 0.0
        with suppress(ProcessLookupError):
            while times > 1 and not done.is_set():
                # Sleeps overrun, so each pause is reckoned from the time that really passed.
                owed += (times - 1) * _slept(_RUNNING_SECONDS)
                os.killpg(group, signal.SIGSTOP)
                owed -= _slept(owed)
                os.killpg(group, signal.SIGCONT)

    holding = asyncio.get_running_loop().run_in_executor(None, hold_back)
    try:
        yield
    finally:
        done.set()
        await holding


def _slept(seconds: float) -> float:
    started = time.perf_counter()
    time.sleep(max(0, seconds))
    return time.perf_counter() - started


async def slowdown_in_worker(browser: "Browser", times: int) -> float:
    """How many times longer a fixed loop really takes there."""
    page = await browser.new_page()
    usual: float = min([await page.evaluate(_TIME_IN_WORKER) for _ in range(3)])
    async with slowed(browser, times):
        slow: float = min([await page.evaluate(_TIME_IN_WORKER) for _ in range(3)])
    await page.close()
    return slow / usual
