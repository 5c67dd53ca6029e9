"""The Chromium that tests and benchmarks drive."""

import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING

from selection import Refusal

if TYPE_CHECKING:
    from playwright.async_api import Browser

# The build without a user interface takes a third less time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
FLAGS = ["--disable-gpu", "--disable-quic"]
NOT_FOUND = "Chromium was not found. Put it on PATH, or name it in ASSEMBLY_CHROMIUM."


def find_chromium() -> str | None:
    return os.environ.get("ASSEMBLY_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@asynccontextmanager
async def launched() -> AsyncIterator["Browser"]:
    if not (program := find_chromium()):
        raise Refusal(NOT_FOUND)
    if not find_spec("playwright"):
        raise Refusal("This needs Playwright. Run `make bench`, or `pip install playwright`.")
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program, args=FLAGS)
        try:
            yield browser
        finally:
            await browser.close()
