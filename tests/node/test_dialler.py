import asyncio
from collections import Counter
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from node.machine import LinkError
from node.peers import dialler


@pytest.mark.slow
async def test_a_head_gets_round_to_each_of_hundreds_of_children_and_still_redials_its_parent(monkeypatch):
    clock, dialled = SimpleNamespace(now=0), Counter()
    monkeypatch.setattr(dialler, "time", SimpleNamespace(monotonic=lambda: clock.now))

    async def dial(peer, addresses):
        dialled[peer] += 1
        raise LinkError("it is off")

    book = SimpleNamespace(addresses=lambda peer: ["somewhere"])
    head = dialler.Dialler(b"head", SimpleNamespace(dial=dial), MagicMock(), book)
    children = [number.to_bytes(2) for number in range(900)]
    for clock.now in range(60):
        head.keep_connected([b"parent"], children, (), ())
        await asyncio.sleep(0)
    assert dialled == {b"parent": 30} | dict.fromkeys(children, 1)
