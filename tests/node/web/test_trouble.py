"""The steward's pages when a round cannot go on."""

import pytest

from protocol.ledger.envelope import sign_record
from protocol.ledger.records import Charter
from tests.node.stories import grow_valley
from tests.node.web.support import words


@pytest.mark.slow
async def test_a_waiting_round_a_stopped_one_and_a_fork_are_told_without_commands(cluster, serve):
    valley = await grow_valley(cluster, insists_on_floors=True)
    steward = (await serve(valley)).steward

    async def told(path):
        answer = await steward.get(path)
        assert answer.status_code == 200 and "`assembly" not in answer.text
        return words(answer)

    east = cluster["east"].node.protocol
    await cluster.stop("east")
    valley.convene(method="ranked", wait=600)
    await cluster.until(lambda: valley.status().waiting_for == ("east",))
    assert "Waiting for east to join" in await told("/draw")

    await cluster.start("east")
    await cluster.until(lambda: valley.status().phase == "stopped")
    assert "does not guarantee the floors" in await told("/draw")

    valley.node.archive.add(sign_record(east.identity, None, Charter("east", seats=9), east.now))
    assert all(["It signed two things that conflict" in await told(path) for path in ("/", "/federation")])
