import pytest

from node.peers.listening import Listening
from tests.node.relay.valley import ANSWER_WITHIN, Valley
from tests.node.stories import enrol


@pytest.fixture
async def valley(cluster):
    """Just after a draw that seats four of north's twelve, two of them in the valley too. North is off again."""
    valley = Valley(cluster)
    await cluster.add("valley", federation=True, seats=2)
    north = await cluster.add("north", Listening([]), seats=4)
    enrol(north.roster, range(12))
    async with valley.serving:
        await valley.open_pages()
        await cluster.federate({"valley": ["north"]})
        valley.parent.invitation(purpose="To plan the footbridge")
        north.amend(answer_within=ANSWER_WITHIN)
        await valley.draw()
        valley.links = valley.tell()
        await valley.in_step()
        await cluster.stop("north")
        yield valley
