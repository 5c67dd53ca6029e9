"""Junk from a real node, over libp2p and into SQLite, at the real limits."""

import sqlite3
import time
from contextlib import closing
from random import Random

import pytest

from node.storage.ledger_file import Storage
from protocol.conduct.proposing import Intent, Wish, propose
from protocol.ledger.envelope import sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter, Join, Roster
from protocol.sync.quotas import REFILL_SECONDS, Quotas
from protocol.verify import verify_record
from simulations.virtual import junk
from tests.node.stories import VILLAGES, grow_valley, notes

HONEST = "valley", "south", "east"
BLOB_BYTES = 2**20


def on_disk(home):
    """Records, and the bytes of the file with its write-ahead log."""
    with closing(sqlite3.connect(home.ledger_file)) as database:
        (records,) = database.execute("SELECT count(*) FROM records").fetchone()
    return records, sum(one.stat().st_size for one in home.path.glob(f"{home.ledger_file.name}*"))


@pytest.mark.slow
async def test_a_member_that_fills_the_ledger_meets_its_limit_and_dropping_it_gives_the_room_back(cluster):
    valley, random, quotas = await grow_valley(cluster), Random(0), Quotas()
    seated = (await valley.draw())["assemblies"]
    await cluster.settle()
    records, _ = on_disk(cluster.homes["valley"])

    cheat = cluster["north"].node.protocol
    cheat.write(Roster(cheat.archive.blobs.add(random.randbytes(BLOB_BYTES))))
    for _ in range(2000):
        junk.strangers(cheat.archive, cheat.identity, random)
    await cluster.until(lambda: "north has sent or passed on far more" in notes(valley))
    await cluster.settle(HONEST)
    await cluster.until(
        lambda: max(valley.node.storage.setting("accounts", {0: 0}).values()) > time.time() + REFILL_SECONDS * 0.9
    )
    flooded, size = on_disk(cluster.homes["valley"])
    assert 900 < flooded - records < 1.5 * quotas.share / quotas.new_author and size > BLOB_BYTES

    await cluster.stop("valley")
    valley = await cluster.start("valley")
    assert "north has sent or passed on far more" in notes(valley)

    valley.part("north")
    await cluster.until(lambda: all(on_disk(cluster.homes[name])[0] < records + 10 for name in HONEST))
    await cluster.settle(HONEST)
    assert all(on_disk(cluster.homes[name])[1] < BLOB_BYTES / 2 for name in HONEST)
    assert "far more" not in notes(valley) and verify_record(valley.export()).line["assemblies"] == seated

    await cluster.stop("south")
    assert verify_record((await cluster.start("south")).export()).line["assemblies"] == seated


def test_a_horizon_does_not_bring_deleted_records_back(tmp_path):
    gone, kept = (sign_record(Identity(bytes([number]) * 32), None, Charter("one"), 0) for number in range(2))
    with closing(Storage(tmp_path / "ledger.sqlite")) as storage:
        storage.save([gone.raw, kept.raw])
        storage.save_horizon(1, gone.raw, set())
        assert storage.horizon(1)
        storage.forget([gone])
        assert (storage.horizon(1), list(storage.load())) == (None, [kept.raw])


@pytest.mark.slow
async def test_a_member_that_opens_one_first_draw_after_another_gets_few_joins(cluster):
    valley, random = await grow_valley(cluster), Random(0)
    branch = await cluster.add("branch", federation=True)
    await cluster.federate({"valley": ["branch"]})
    await cluster.settle()
    cheat = branch.node.protocol
    cheat.convenor.advance = lambda: None
    for _ in range(8):
        junk.communities(cheat.archive, cheat.identity, random)
        propose(cheat, Intent(term=1), Wish())
    north = cluster["north"].node
    await cluster.until(lambda: len(north.archive.rounds.attempts) == 8 and north.layers.is_at_rest)
    await cluster.settle()
    assert 0 < len(north.archive.signed(north.home.key, Join)) <= 4

    valley.part("branch")
    assert (await valley.draw())["assemblies"].keys() == {"valley", *VILLAGES}
