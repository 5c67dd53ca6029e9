"""Rounds that need a steward's word, or the word of a community that has gone."""

import time

import pytest

from node.peers.listening import Listening
from protocol.verify import verify_record
from protocol.words.findings import Span
from selection import Refusal
from simulations.cluster import Cluster
from tests.node.stories import VILLAGES, approve, enrol, grow_valley, notes, sits_in, told

pytestmark = pytest.mark.slow

YEAR = 366 * 24 * 3600


class Clock:
    skipped = 0

    def __call__(self):
        return time.time() + self.skipped


@pytest.fixture
async def cluster(tmp_path):
    async with Cluster(tmp_path, Clock()) as nodes:
        yield nodes


def progress(service):
    now = service.status().round
    return now and (now.phase, now.needed, list(now.awaited))


async def test_a_fresh_start_goes_on_without_the_lost_and_says_so(cluster):
    valley = await grow_valley(cluster, Listening([]))
    await valley.draw()
    for name in ("south", "east"):
        await cluster.stop(name)
        valley.part(name)
    enrol((await cluster.add("west", seats=5)).roster, range(60, 70))
    await cluster.federate({"valley": ["west"]})
    cluster.clock.skipped = YEAR
    valley.convene(wait=0)
    await cluster.until(lambda: progress(valley) and "north" not in progress(valley)[2])
    assert progress(valley)[:2] == ("join", 1) and {"east", "south"} <= set(progress(valley)[2])
    assert "assembly draw --fresh" in str(valley.status().round.advice)

    valley.convene(fresh=True)
    await cluster.until(lambda: progress(valley) == ("join", 2, ["north", "west"]))
    asked = await approve(cluster, "north")
    assert asked.fresh and asked.left_out == ("east", "south")
    await cluster.until(lambda: progress(valley) == ("join", 1, ["west"]))
    await approve(cluster, "west")
    await cluster.until(lambda: sits_in(cluster, 2))
    for said in (" ".join(verify_record(valley.export()).cautions), notes(valley), notes(cluster["north"])):
        assert "Term 2 was a fresh start" in said and "left out east and south" in said
        assert "None of its communities had locked an unfinished draw" in said


async def test_a_fresh_start_after_a_lock_says_that_a_result_may_have_been_seen(cluster):
    valley = await grow_valley(cluster, Listening([]))
    for name in VILLAGES:
        await cluster.stop(name)
    valley.convene(wait=0)
    for name, leaves in (
        ("north", ("join", 1, ["east", "south"])),
        ("south", ("ready", 1, ["east", "north"])),
        ("north", ("lock", 1, ["east", "south"])),
    ):
        await cluster.start(name)
        await cluster.until(lambda leaves=leaves: progress(valley) == leaves)
        await cluster.stop(name)
    with pytest.raises(Refusal, match=r"The draw is frozen.*it has to finish"):
        valley.cancel()

    await cluster.start("north")
    valley.part("south")
    valley.part("east")
    valley.convene(fresh=True)
    await approve(cluster, "north")
    await cluster.until(lambda: sits_in(cluster, 1))
    for said in (" ".join(verify_record(valley.export()).cautions), notes(cluster["north"])):
        assert "fresh start, north had locked another draw for term 1. Someone may have seen its result" in said


async def test_a_round_can_be_called_off_before_its_freeze(cluster):
    valley = await grow_valley(cluster)
    await cluster.stop("east")
    valley.convene(wait=600)
    await cluster.until(lambda: progress(valley) == ("join", 0, ["east"]))
    valley.cancel()
    await cluster.until(lambda: cluster["north"].status().phase == "stopped")
    await valley.draw(wait=0)
    assert "Its convenor called it off." in str(valley.assemblies().cautions[0])


async def test_a_term_that_is_shortened_after_federating_makes_the_communities_ask(cluster):
    valley = await grow_valley(cluster)
    valley.amend(term_seconds=1)
    assert "whose stewards must approve" in told(valley.checklist().warnings)
    valley.convene(wait=0)
    await cluster.until(lambda: all(cluster[name].status().approvals for name in VILLAGES))
    await cluster.settle()
    assert progress(valley) == ("join", 2, sorted(VILLAGES))
    for name in ("north", "south"):
        asked = await approve(cluster, name)
        assert str(asked.reason) == "Its term would last 1 second, and this community agreed to 365 days."
    await cluster.until(lambda: valley.status().term)


@pytest.mark.parametrize("cutter", ["east", "valley"], ids=["it left", "it was dropped"])
async def test_a_community_that_is_out_and_has_no_port_still_completes_the_quorum(cluster, cutter):
    valley = await grow_valley(cluster, Listening([]))
    await valley.draw()
    await cluster.stop("south")
    valley.part("south")
    cluster[cutter].part("valley" if cutter == "east" else "east")
    await cluster.until(lambda: not cluster["east"].node.protocol.graph.edges and len(valley.status().nodes) == 2)
    await cluster.stop("east")
    cluster.clock.skipped = YEAR
    valley.convene(wait=0)
    await cluster.until(lambda: progress(valley) == ("join", 1, ["east", "south"]))

    await cluster.start("east")
    await cluster.until(lambda: valley.show()["term"] == 2, 30)
    verdict = verify_record(valley.export())
    assert set(verdict.line["assemblies"]) == {"valley", "north"}
    assert "2 of that term's 3 communities locked it" in " ".join(verdict.checks)
    assert "fresh start" not in " ".join(verdict.cautions)
    await cluster.until(lambda: "Term 2 has since been drawn there without this node" in notes(cluster["east"]))


async def test_approving_is_refused_if_the_request_has_changed_since_it_was_read(cluster):
    valley = await grow_valley(cluster, Listening([]))
    await valley.draw()
    north = cluster["north"]
    valley.convene(early=True)
    await cluster.until(lambda: north.read_status().approvals)
    valley.amend(term_seconds=1)
    await cluster.until(lambda: [one.term_length for one in north.status().approvals] == [Span(1)])
    with pytest.raises(Refusal, match="has changed since"):
        north.approve()
    north.read_status()
    assert north.approve().term_length == Span(1)
