"""Real nodes in one process, over libp2p on loopback."""

import asyncio
import shutil
import time

import pytest

from node.backups.backup import make_backup, restore_backup
from node.machine import LinkError
from node.peers import links
from node.peers.listening import Listening
from node.storage.home import NodeHome
from node.system.libp2p.transport import Transport
from protocol.sync.invites import Invite
from protocol.sync.messages import Cards, Fetch, Knock, Part, Pull, Refused, decode_message, encode_message
from protocol.verify import verify_record
from selection import Refusal
from simulations.cluster import Cluster
from tests.node.stories import VILLAGES, enrol, grow_valley, notes

pytestmark = pytest.mark.slow


def records_held(cluster):
    return {name: len(service.node.archive.logs.journal) for name, service in cluster.services.items()}


async def test_three_levels_with_a_community_under_two_parents(cluster):
    for name, numbers in VILLAGES.items():
        enrol((await cluster.add(name, seats=4)).roster, numbers)
    graph = {"hills": ["north", "south"], "coast": ["south", "east"], "country": ["hills", "coast"]}
    for name in graph:
        await cluster.add(name, federation=True, seats=4)
    await cluster.federate(graph)
    await cluster.settle()
    line = await cluster["coast"].draw()
    seated = line["assemblies"]
    assert all(service.show()["assemblies"] == seated for service in cluster.services.values())
    for parent, children in graph.items():
        assert set(seated[parent]) <= {person for child in children for person in seated[child]}
        await cluster.until(lambda parent=parent: cluster[parent].show()["names"].keys() == set(seated[parent]))
    assert cluster["country"].assemblies().assemblies[0].population == 55
    assert verify_record(cluster["north"].export()).line["assemblies"] == seated


async def test_bad_invites_and_requests_change_nothing(tmp_path):
    skipped = 0
    async with Cluster(tmp_path, lambda: time.time() + skipped) as cluster:
        valley, top = await grow_valley(cluster), await cluster.add("top", federation=True, seats=40)
        newcomer, used, brief = await cluster.add("newcomer"), top.invite().code, top.invite(60).code
        await valley.join(used)
        await cluster.settle(["top", "valley", *VILLAGES])
        good, skipped = Invite.parse(top.invite().code), 61
        before = records_held(cluster)
        for joiner, code, message in [
            (newcomer, used, "already been used"),
            (valley, used, "already been used"),
            (newcomer, brief, "expired"),
            (newcomer, Invite(good.key, bytes(12), good.addresses).code, "does not know this invite"),
            (newcomer, Invite(cluster.homes["north"].key, good.secret, good.addresses).code, "Could not reach"),
            (top, valley.invite().code, "cycle"),
            (top, good.code, "cycle"),
        ]:
            with pytest.raises(Refusal, match=message):
                await joiner.join(code)
        for refused, message in [
            (newcomer.invite, "Only a federation invites"),
            (cluster["north"].convene, "does not convene"),
            (lambda: valley.convene(method="dice"), "no method"),
            (lambda: valley.decline("x"), "no members of its own"),
        ]:
            with pytest.raises(Refusal, match=message):
                refused()
        assert (await newcomer.preview(good.code)).children == ("valley",)
        assert records_held(cluster) == before
        assert (await newcomer.join(good.code)).name == "top"


async def test_impossible_seats_are_refused_with_a_size_that_works(cluster):
    valley = await grow_valley(cluster)
    valley.amend(seats=15)
    await cluster.settle()
    before = records_held(cluster)
    with pytest.raises(Refusal, match=r"give south at least 7 seats"):
        await valley.draw()
    assert records_held(cluster) == before
    cluster["south"].amend(seats=7)
    await cluster.settle()
    # Only matching shows that there are 55 people and not 62, which leaves north short too.
    with pytest.raises(Refusal, match=r"Give north at least 6 seats"):
        await valley.draw()
    cluster["north"].amend(seats=6)
    await cluster.settle()
    assert len((await valley.draw())["assemblies"]["valley"]) == 15


async def test_communities_with_no_open_port_take_part_fully(cluster):
    valley = await grow_valley(cluster, Listening(listen=[]))
    line = await valley.draw()
    assert len(line["names"]) == 5 and not valley.assemblies().cautions
    assert all(cluster[name].status().addresses == [] for name in VILLAGES)
    await cluster.until(lambda: all(node.online for node in cluster["north"].status().nodes))
    assert cluster["north"].status().connected == ("valley",)


async def test_losing_the_parent_does_not_split_the_rest(cluster):
    valley = await grow_valley(cluster)
    line = await valley.draw()
    await cluster.until(lambda: all(len(cluster[name].status().connected) == 3 for name in VILLAGES))
    await cluster.stop("valley")
    cluster["north"].decline(line["assemblies"]["north"][0])
    await cluster.until(lambda: cluster["east"].show()["vacancies"])
    assert "No link to valley" in notes(cluster["east"])
    valley = await cluster.start("valley")
    await cluster.until(lambda: valley.show()["assemblies"] == cluster["east"].show()["assemblies"])


async def test_leaving_and_joining_in_mid_term_are_told_to_all(cluster):
    valley = await grow_valley(cluster)
    line = await valley.draw()
    await cluster.stop("north")
    valley.part("north")
    cluster["east"].part("valley")
    await cluster.add("late")
    await cluster.federate({"valley": ["late"]})
    await cluster.start("north")
    await cluster.until(lambda: "north was removed from valley in mid-term" in notes(cluster["north"]))
    await cluster.until(
        lambda: "east left valley" in notes(cluster["south"]) and "late joined" in notes(cluster["south"])
    )
    assert valley.show() == line
    assert [one.name for one in valley.checklist(early=True).communities] == ["late", "south"]


async def test_the_checklist_shows_how_each_roster_has_changed(cluster):
    valley = await grow_valley(cluster)
    await valley.draw()
    enrol(cluster["north"].roster, range(100, 103))
    await cluster.until(lambda: [one.change for one in valley.checklist(early=True).communities] == [0, 3, 0])


async def test_a_due_term_is_convened_with_no_steward(tmp_path):
    skipped = 0
    async with Cluster(tmp_path, lambda: time.time() + skipped) as cluster:
        valley = await grow_valley(cluster, term_seconds=3600, convenes=True)
        await valley.draw()
        skipped = 3700
        await cluster.until(lambda: all(service.show()["term"] == 2 for service in cluster.services.values()))


async def test_two_copies_of_a_folder_fork_and_the_rest_carry_on(cluster, tmp_path):
    valley = await grow_valley(cluster)
    await cluster.stop("east")
    shutil.copytree(cluster.homes["east"].path, tmp_path / "copy")
    (await cluster.start("east")).amend(seats=6)
    await cluster.settle()
    await cluster.stop("east")
    cluster.homes["east"] = NodeHome.open(tmp_path / "copy")
    (await cluster.start("east")).amend(seats=7)
    await cluster.until(lambda: all("east forked its log" in notes(service) for service in cluster.services.values()))
    with pytest.raises(Refusal, match="has forked"):
        cluster["east"].amend(seats=5)
    with pytest.raises(Refusal, match="has forked"):
        await cluster["east"].preview(valley.invite().code)
    valley.part("east")
    assert set((await valley.draw())["assemblies"]) == {"valley", "north", "south"}


async def test_a_stranger_hears_nothing_and_is_shown_out(cluster, monkeypatch):
    valley = await grow_valley(cluster)
    monkeypatch.setattr(links, "STRANGER_SECONDS", 2)
    stranger, blob = Transport(bytes(32), lambda link: None), valley.node.archive.blobs.in_use().pop()
    await stranger.start([])

    async def answers_to(*frames):
        link, heard = await stranger.dial(cluster.homes["valley"].key, valley.status().addresses), []
        for frame in frames:
            link.send(frame)
        with pytest.raises(LinkError):
            async with asyncio.timeout(60):
                while True:
                    heard.append(type(decode_message(await link.receive())))
        return heard

    try:
        asked = [Pull(b"", None), Pull(b"", 0), Fetch((Part(blob, 0),)), Cards(()), Knock(bytes(12), True)]
        assert await answers_to(*map(encode_message, asked)) == [Refused]
        assert await answers_to(b"\xc1") == await answers_to(bytes(100_000)) == []
        assert len(await answers_to(*[encode_message(asked[-1])] * 5000)) < 1000
    finally:
        await stranger.stop()
    assert len((await valley.draw())["names"]) == 5


async def test_a_federation_restored_from_before_its_children_gets_its_log_back_by_invite(cluster, tmp_path, cheap_key):
    valley = await cluster.add("valley", federation=True, seats=5)
    make_backup(cluster.homes["valley"], "a made-up passphrase", tmp_path / "backup")
    enrol((await cluster.add("north", Listening([]), seats=5)).roster, VILLAGES["north"])
    await cluster.federate({"valley": ["north"]})
    line = await valley.draw()
    await cluster.settle()
    await cluster.stop("valley")
    with (tmp_path / "backup").open("rb") as backup:
        cluster.homes["valley"] = restore_backup(backup, "a made-up passphrase", tmp_path / "restored")
    valley = await cluster.start("valley", Listening(["/ip4/127.0.0.1/tcp/0"]))
    await cluster.federate({"valley": ["north"]})
    await cluster.until(lambda: "Restored" not in notes(valley))
    valley.amend(seats=4)
    await cluster.settle()
    assert valley.show()["assemblies"] == line["assemblies"] and not cluster["north"].node.archive.faults
