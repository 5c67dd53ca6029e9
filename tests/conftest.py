import gc
import os
from contextlib import suppress
from itertools import filterfalse, islice

import pytest
from hypothesis import HealthCheck, settings
from nacl.pwhash import argon2id

from node.backups import file_format
from node.building.building import ready
from simulations.browser import chromium
from simulations.browser.plain_server import plainly_served
from simulations.cluster import Cluster
from simulations.sodium_memory import remember_answers
from tests.node.forked import ForkedProcesses, needs_process

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
remember_answers()
gc.set_threshold(50_000)  # The collector's usual rounds would walk all the tests and libraries again and again.


def pytest_configure():
    """Syncing a disk was a tenth of what real nodes cost, and no test can cut the power."""
    with suppress(OSError):
        memory = os.statvfs("/dev/shm")
        if memory.f_bavail * memory.f_frsize > 1 << 30 and not memory.f_flag & (os.ST_NOEXEC | os.ST_RDONLY):
            os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


def pytest_collection_modifyitems(config, items):
    """Each worker is dealt one stretch of the list. With the longest tests first in each, all finish together."""
    if workers := getattr(config, "workerinput", {}).get("workercount"):
        long, short = list(filter(needs_process, items)), filterfalse(needs_process, items.copy())
        total, items[:] = len(items), []
        for number in range(workers):
            end = len(items) + (total - len(items)) // (workers - number)
            items += long[number::workers]
            items += islice(short, max(0, end - len(items)))
        assert len(items) == total


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _never_the_real_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLY_HOME", str(tmp_path / "default-home"))


@pytest.fixture
def cheap_key(monkeypatch):
    """For backups that stay in this process. `test_backup` pays for the real thing."""
    monkeypatch.setattr(file_format, "_MEMORY_BYTES", argon2id.MEMLIMIT_MIN)


@pytest.fixture
async def cluster(tmp_path):
    async with Cluster(tmp_path) as nodes:
        yield nodes


@pytest.fixture
def processes(tmp_path):
    with ForkedProcesses(tmp_path) as nodes:
        yield nodes
    for node in nodes.nodes.values():
        assert not node.log.exists() or "Traceback" not in node.log.read_text(), node.log.read_text()


@pytest.fixture(scope="session")
def app_folder():
    """The static folder, built again only if a source has changed. Copy it before altering it."""
    return ready()


@pytest.fixture(scope="session")
def app_url(app_folder):
    with plainly_served(app_folder) as url:
        yield url


@pytest.fixture
async def browser():
    if not chromium.find_chromium():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(chromium.NOT_FOUND)
    # Optimising WebAssembly doubles the cost of starting Python, and no test runs long enough to gain by it.
    async with chromium.launched("--js-flags=--liftoff-only") as browser:
        yield browser
