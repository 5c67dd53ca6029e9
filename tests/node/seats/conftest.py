import time

import pytest

from node.seats import secretary
from tests.node.seats.post_office import SENDER, post_office
from tests.node.web.conftest import certificate, command, serve, village  # noqa: F401


class Clock:
    def __init__(self) -> None:
        self.ahead = 0

    def __call__(self) -> float:
        return time.time() + self.ahead

    def run(self, seconds, *services):
        """Time passes under the eyes of these nodes."""
        for _ in range(seconds // 20 + 1):
            for service in services:
                if service.secretary.watch():
                    service.catch_up()
            self.ahead += 20
        self.ahead -= 20


@pytest.fixture(autouse=True)
def clock(cluster, monkeypatch):
    monkeypatch.setattr(secretary, "_TICK_SECONDS", 0.02)
    cluster.clock = Clock()
    return cluster.clock


@pytest.fixture
async def office():
    async with post_office() as office:
        yield office


@pytest.fixture
async def drawn(village, office):  # noqa: F811
    """Three of the village's twelve have seats, and it can send mail."""
    await village.service.draw()
    village.service.mail(server=office.url, sender=SENDER)
    return village
