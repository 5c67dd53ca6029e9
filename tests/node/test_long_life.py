"""A real node starts from its last two terms, and still has all the others."""

import asyncio
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from node.backups import moving
from node.service import Service, showing
from node.storage.database import StorageError
from node.storage.home import NodeHome
from node.stored_node import StoredNode
from protocol.verify import verify_record
from simulations.cluster import Cluster
from tests.node.stories import enrol, grow_valley
from tests.protocol.worlds import YEAR

pytestmark = pytest.mark.slow


async def live(folder):
    """Four terms with a changing roster. Then a fifth, during which a newcomer asks for the past."""
    years = 0
    async with Cluster(folder, lambda: time.time() + years * YEAR) as cluster:
        await grow_valley(cluster)
        lines = []
        for years in range(4):
            enrol(cluster["north"].roster, [100 + years])
            lines.append(await cluster["valley"].draw())
            await cluster.settle()
        for name in list(cluster.homes):
            cluster[name].node.move_horizon()
            await cluster.stop(name)
            node = (await cluster.start(name)).node
            node.tidy()
            assert not node.layers.is_whole
        enrol((await cluster.add("new", seats=5)).roster, range(200, 220))
        await cluster["new"].join(cluster["valley"].invite().code)
        years = 4
        lines.append(await cluster["valley"].draw())
        await cluster.settle()
        cluster["north"].node.move_horizon()
        return cluster.homes["north"], lines


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    return asyncio.run(live(tmp_path_factory.mktemp("lived")))


@pytest.fixture
def home(lived, tmp_path):
    return NodeHome.open(shutil.copytree(lived[0].path, tmp_path / "copy"))


def change(home, statement):
    with closing(sqlite3.connect(home.ledger_file)) as database, database:
        database.execute(statement)


def test_every_old_term_still_verifies_after_tidying(home, lived):
    with StoredNode(home) as node:
        node.tidy()
        assert verify_record(Service(node).export()).line["seed"] == lived[1][-1]["seed"]
        assert not node.layers.is_whole
        assert [verify_record(Service(node).export(term)).line["seed"] for term in range(1, 6)] == [
            line["seed"] for line in lived[1]
        ]
    with StoredNode(home) as node:
        assert [term.drawn for term in Service(node).history().terms] == [True] * 5


def test_a_damaged_horizon_is_passed_over_and_made_again(home):
    change(home, "UPDATE horizon SET content = substr(content, 2)")
    with StoredNode(home) as node:
        assert node.layers.is_whole and node.sitting().term == 5
        node.layers.advance(time.time())
        node.move_horizon()
    with StoredNode(home) as node:
        assert not node.layers.is_whole


def test_damage_in_an_old_term_is_named_when_it_is_needed(home):
    change(home, "UPDATE records SET signed = substr(signed, 2) WHERE arrival = 25")
    with StoredNode(home) as node:
        with pytest.raises(StorageError, match="damaged"):
            node.sitting(1)
        assert node.sitting().term == 5


def test_a_copy_that_was_left_behind_with_a_damaged_old_term_does_not_carry_on(home):
    with StoredNode(home) as node:
        moving.move_away(node)
    change(home, "UPDATE records SET signed = substr(signed, 2) WHERE arrival = 25")
    with pytest.raises(StorageError, match="damaged"):
        moving.carry_on(home)
    assert NodeHome.left_behind(home.path), "a backup can still be brought back over it"


def test_any_request_that_needs_the_old_terms_is_made_again_with_them(home, monkeypatch):
    def needing_the_past(node, *_):
        node.archive.require_whole()
        return "answered"

    monkeypatch.setattr(showing, "status", needing_the_past)
    with StoredNode(home) as node:
        assert not node.layers.is_whole
        assert Service(node).status() == "answered"
