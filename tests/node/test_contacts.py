"""Whose names reach a parent, when people are on several rosters."""

from dataclasses import replace

import pytest

from protocol.conduct.lister import listing_of
from selection import Refusal
from tests.node.stories import enrol, name_of


@pytest.mark.slow
async def test_copied_tags_pass_up_no_contact_while_shared_members_names_arrive(cluster):
    valley = await cluster.add("valley", federation=True, seats=9)
    for name, numbers in {"north": range(4), "south": range(2, 7), "east": range(6, 9)}.items():
        enrol((await cluster.add(name, seats=9)).roster, numbers)
    await cluster.federate({"valley": ["north", "south", "east"]})
    archive, copier = valley.node.archive, await cluster.add("copier", seats=9)
    copied = listing_of(archive.blobs, archive.rosters.last(cluster.homes["north"].key).body).tags
    for number in range(4):
        copier.roster.add(f"Madeup Impostor{number}x", f"impostor{number}@example.org")
    lister = copier.node.protocol.lister
    sign = lister._sign
    lister._sign = lambda listing, key_hash: sign(replace(listing, tags=copied), key_hash)
    await cluster.federate({"valley": ["copier"]})
    await cluster.stop("north")

    def names():
        return sorted(valley.show()["names"].values())

    def impostors_sent():
        return sum(row[0].count(b"Impostor") for row in valley.node.storage.query("SELECT message FROM contacts"))

    assert len((await valley.draw(wait=0))["assemblies"]["valley"]) == 9
    await cluster.until(lambda: impostors_sent() == 4 and len(names()) >= 7)
    assert names() == list(map(name_of, range(2, 9)))
    with pytest.raises(Refusal, match="in another community too"):
        copier.decline("impostor0@example.org")
    await cluster.start("north")
    await cluster.until(lambda: names() == list(map(name_of, range(9))))


@pytest.mark.slow
async def test_a_parent_is_sent_no_name_of_one_who_sits_above_it_through_another(cluster):
    enrol((await cluster.add("north", seats=12)).roster, range(12))
    for name, seats in {"east": 4, "west": 4, "top": 4}.items():
        await cluster.add(name, federation=True, seats=seats)
    await cluster.federate({"east": ["north"], "west": ["north"], "top": ["east", "west"]})
    await cluster.settle()
    await cluster["top"].draw()
    for parent in (cluster["east"], cluster["west"]):
        await cluster.until(lambda parent=parent: parent.node.sitting() and len(parent.show()["names"]) == 4, 30)
        ((message,),) = parent.node.storage.query("SELECT message FROM contacts")
        assert message.count(b"Sample Person") == 4
