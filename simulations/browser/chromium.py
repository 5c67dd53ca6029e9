"""The Chromium that tests and benchmarks drive."""

import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from selection import Refusal

if TYPE_CHECKING:
    from playwright.async_api import Browser, BrowserContext, BrowserType

# The build without a user interface takes a third less time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
FLAGS = ["--disable-gpu", "--disable-quic"]
NOT_FOUND = "Chromium was not found. Put it on PATH, or name it in ASSEMBLY_CHROMIUM."


def find_chromium() -> str | None:
    return os.environ.get("ASSEMBLY_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@asynccontextmanager
async def launched(*flags: str) -> AsyncIterator["Browser"]:
    async with _launcher(*flags) as (kind, how), await kind.launch(**how) as browser:
        yield browser


@asynccontextmanager
async def with_profile(folder: Path, **options: Any) -> AsyncIterator["BrowserContext"]:
    """Other contexts keep what they store in memory."""
    async with _launcher() as (kind, how), await kind.launch_persistent_context(folder, **how, **options) as one:
        yield one


@asynccontextmanager
async def _launcher(*flags: str) -> AsyncIterator[tuple["BrowserType", dict[str, Any]]]:
    if not (program := find_chromium()):
        raise Refusal(NOT_FOUND)
    if not find_spec("playwright"):
        raise Refusal("This needs Playwright. Run `make bench`, or `pip install playwright`.")
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        yield playwright.chromium, {"executable_path": program, "args": [*FLAGS, *flags]}
