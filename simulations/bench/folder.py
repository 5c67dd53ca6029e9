"""The static folder: its size, and how soon `check.html` gives a verdict."""

import asyncio
import gzip
import time
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from node.app_folder import files_in
from node.building.building import ready
from protocol.verify import verify_record
from selection import Refusal
from simulations.bench.measure import Figure
from simulations.bench.rounds import thirteen_nodes
from simulations.bench.slowing import slowdown_in_worker, slowed
from simulations.browser.chromium import launched
from simulations.browser.plain_server import plainly_served
from simulations.simulate.real_draw import simulate
from simulations.simulate.staging import Script

if TYPE_CHECKING:
    from playwright.async_api import Browser

_RUNS = 5


def run(scratch: Path) -> list[Figure]:
    [record] = simulate(scratch / "nodes", Script(thirteen_nodes()), str).records.values()
    (scratch / "term.record").write_bytes(record)
    return asyncio.run(_measure(ready(), scratch / "term.record"))


async def _measure(folder: Path, record: Path) -> list[Figure]:
    asked: list[str] = []
    sizes = {name: len(gzip.compress(path.read_bytes(), 6)) / 1e6 for name, path in files_in(folder).items()}
    figures, job = [], f"from opening check.html to a verdict on 13 nodes, median of {_RUNS}"
    with plainly_served(folder, asked) as url:
        for language, times in (("en", 1), ("ar", 1), ("en", 4)):
            seconds = []
            for _ in range(_RUNS):
                async with launched() as browser, slowed(browser, times):
                    seconds.append(await _to_verdict(browser, f"{url}check.html?lang={language}", record))
            how = f"slowed {times} times" if times > 1 else language
            figures.append(Figure(f"{job}: {how}", median(seconds), "s", 6 if times == 1 else None))
    async with launched() as browser:
        slowdown = await slowdown_in_worker(browser, 4)
    fetched = sum(size for name, size in sizes.items() if any(f"/{name}" in line for line in asked))
    return [
        Figure("the whole static folder, gzipped", sum(sizes.values()), "MB", 9),
        Figure("what check.html fetches of it", fetched, "MB"),
        *figures,
        Figure("a fixed loop in a worker, when slowed 4 times", slowdown, "times"),
    ]


async def _to_verdict(browser: "Browser", address: str, record: Path) -> float:
    """In a browser that has nothing cached."""
    page, seed = await browser.new_page(), verify_record(record.read_bytes()).line["seed"]
    started = time.perf_counter()
    await page.goto(address)
    await page.set_input_files("#file", record)
    await page.evaluate("""() => new Promise((resolve) => {
        const look = () => document.querySelector("#verdict:not([hidden]), .bad:not([hidden])") && resolve();
        new MutationObserver(look).observe(document.body, { attributes: true, subtree: true });
        look();
    })""")
    seconds = time.perf_counter() - started
    if seed not in (shown := await page.inner_text("main")):
        raise Refusal(f"check.html did not show the record's seed, so there is no figure for it:\n{shown}")
    return seconds
