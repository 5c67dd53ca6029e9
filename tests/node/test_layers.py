"""Layers among real nodes."""

import pytest

from protocol.verify import examine_together, verify_record
from selection import Refusal

pytestmark = pytest.mark.slow

CHILDREN = {"north": ["n0", "n1"], "south": ["s0", "s1"], "land": ["north", "south"]}


async def village(cluster, name, seats=4):
    service = await cluster.add(name, seats=seats)
    for number in range(12):
        service.roster.add(f"Member {number} of {name}", f"{name}.{number}@example.org")
    return service


async def country(cluster):
    for name in ("n0", "n1", "s0", "s1"):
        await village(cluster, name)
    for name in CHILDREN:
        await cluster.add(name, federation=True, seats=4, no_overlap=name != "south")
    await cluster.federate(CHILDREN)


def seated(cluster, name, viewer=None):
    sitting = cluster[viewer or name].node.sitting()
    return sitting and sitting.line()["assemblies"].get(name)


async def test_one_draw_at_the_top_seats_every_layer_and_a_decline_reaches_it(cluster):
    await country(cluster)
    top = (await cluster["land"].draw())["assemblies"]["land"]
    await cluster.until(lambda: all(seated(cluster, "land", viewer) == top for viewer in cluster.services))
    assert not any(one.rosters.changes for one in cluster["land"].node.tower.archives)
    assert verify_record(cluster["n0"].export()).line["assemblies"] == cluster["n0"].show()["assemblies"]

    home = next(name for name in ("n0", "n1") if set(top) & set(seated(cluster, name)))
    member = next(one for one in top if one in seated(cluster, home))
    await cluster.stop(home)
    await cluster.start(home)
    assert set(cluster[home].decline(member).assemblies) == {home, "north", "land"}
    await cluster.until(lambda: member not in seated(cluster, "land"))
    assert len(seated(cluster, "land")) == 4
    files = [(name, cluster[name].export(alone=True)) for name in ("n0", "n1", *CHILDREN)]
    assert examine_together(files, is_whole=True).line["assemblies"]["land"] == seated(cluster, "land")


async def test_a_federation_that_declares_no_overlap_takes_its_children_along(cluster):
    for name in ("n0", "n1"):
        await village(cluster, name)
    north = await cluster.add("north", federation=True, seats=4)
    await cluster.federate({"north": ["n0", "n1"]})
    north.amend(no_overlap=True)
    await cluster.until(lambda: len(north.node.layers.children) == 2 and not north.node.tower[None].links.graph.edges)
    assert len((await north.draw())["assemblies"]["north"]) == 4
    with pytest.raises(Refusal, match="has been in a round"):
        north.amend(no_overlap=False)


async def test_edges_that_layers_do_not_allow_are_refused(cluster):
    await country(cluster)
    await cluster.until(lambda: cluster.homes["land"].key in cluster["s0"].node.layers.graph)
    await cluster.until(lambda: cluster.homes["land"].key in cluster["n0"].node.layers.graph)
    code = cluster["south"].invite().code
    with pytest.raises(Refusal, match="south allows overlap"):
        await (await cluster.add("west", federation=True, no_overlap=True)).join(code)
    with pytest.raises(Refusal, match="under two children of land"):
        await cluster["s0"].join(cluster["land"].invite().code)
    with pytest.raises(Refusal, match="under two children of land"):
        await cluster["s0"].join(cluster["north"].invite().code)
    with pytest.raises(Refusal, match="cycle"):
        await cluster["land"].join(cluster["north"].invite().code)
    await (await village(cluster, "s2")).join(code)
