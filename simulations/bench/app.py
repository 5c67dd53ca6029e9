"""The community app in Chromium, with its store on disk: a returning visit, and an import."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import median

import psutil

from node.browser.machine import LARGEST_ROSTER
from node.building.building import ready
from protocol.ledger.records import Join
from selection import Refusal
from simulations.bench.measure import Figure
from simulations.bench.rosters import write_roster
from simulations.bench.slowing import slowdown_in_worker, slowed
from simulations.browser.chromium import launched, with_profile
from simulations.browser.phones import SCREEN, Phone
from simulations.browser.plain_server import plainly_served
from simulations.cluster import Cluster

_RUNS = 3
_TARGET_SECONDS = 10
_USUAL, _LARGE = 300, 10_000


def run(scratch: Path) -> list[Figure]:
    return asyncio.run(_measure(scratch))


async def _measure(scratch: Path) -> list[Figure]:
    figures = []
    with plainly_served(ready()) as url:
        for members in (_USUAL, _LARGE, LARGEST_ROSTER):
            for times in (1, 4):
                figures += await _Trial(scratch / f"{members}-{times}", url, members, times).figures()
    async with launched() as browser:
        slowdown = await slowdown_in_worker(browser, 4)
    return [*figures, Figure("a fixed loop in a worker, when slowed 4 times", slowdown, "times")]


class _Trial:
    def __init__(self, folder: Path, url: str, members: int, times: int) -> None:
        self._folder, self._url, self._members, self._times = folder, url, members, times
        folder.mkdir()

    async def figures(self) -> list[Figure]:
        async with Cluster(self._folder) as cluster:
            valley = await cluster.add("Valley", federation=True, seats=10)
            # It stays away, so that each visit finds a round to join, and leaves it waiting.
            await cluster.add("Absent", federation=False, seats=10)
            cluster["Absent"].roster.add_numbered(map(str, range(_USUAL)), "absent")
            await cluster.federate({"Valley": ["Absent"]})
            await cluster.stop("Absent")
            importing, megabytes = await self._set_up(f"{self._url}#{valley.invite().code}")
            key = next(key for key, name in valley.node.protocol.graph.names.items() if name == "North")
            if valley.node.roster_size(key) != self._members:
                raise Refusal("The app did not import everyone, so there is no figure for it.")
            visits = [await self._visit(cluster, key) for _ in range(_RUNS)]
        how = f"{self._members:,} members" + (f", slowed {self._times} times" if self._times > 1 else "")
        target = {self._members: _TARGET_SECONDS} if self._times == 1 else {}
        return [
            Figure(f"the app, {how}: importing", importing, "s", target.get(_LARGE)),
            Figure(f"the app, {how}: the tab's memory after that", megabytes, "MB"),
            Figure(f"the app, {how}: a returning visit, median of {_RUNS}", median(visits), "s", target.get(_USUAL)),
        ]

    @asynccontextmanager
    async def _phone(self) -> AsyncIterator[Phone]:
        async with with_profile(self._folder / "profile", **SCREEN) as context:
            yield Phone(context, self._url)

    async def _set_up(self, invite: str) -> tuple[float, float]:
        write_roster(roster := self._folder / "members.csv", "04000 ", self._members)
        async with self._phone() as phone:
            await phone.open(invite)
            await phone.pages.select_option("[name=country]", "GB")
            await phone.make("North", 10)
            await phone.accept_invite()
            await phone.go("/import")
            await phone.choose_file(roster.name, roster.read_bytes())
            async with slowed(phone.browser, self._times):
                started = time.perf_counter()
                await phone.press("form.card button")
                await phone.confirm_import()
                seconds = time.perf_counter() - started
            await phone.go("/")
            await phone.until_safe_to_close()
            return seconds, await _megabytes(phone)

    async def _visit(self, cluster: Cluster, key: bytes) -> float:
        """In a browser that has just been started."""
        valley = cluster["Valley"]
        joins = len(valley.node.archive.signed(key, Join))
        valley.convene()
        async with self._phone() as phone, slowed(phone.browser, self._times):
            started = time.perf_counter()
            await phone.open()
            await phone.until_safe_to_close()
            seconds = time.perf_counter() - started
        if len(valley.node.archive.signed(key, Join)) != joins + 1:
            raise Refusal("The app did not join the round, so there is no figure for its visit.")
        valley.cancel()
        return seconds


async def _megabytes(phone: Phone) -> float:
    session = await phone.browser.new_browser_cdp_session()
    processes = (await session.send("SystemInfo.getProcessInfo"))["processInfo"]
    return max(int(psutil.Process(one["id"]).memory_info().rss) for one in processes if one["type"] == "renderer") / 1e6
