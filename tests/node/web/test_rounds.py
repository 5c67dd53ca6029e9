"""A round's rarer turns, from the steward's pages alone."""

import pytest

from node.cli.output import print_output
from node.peers.listening import Listening
from node.terminal.wording import worded
from tests.node.stories import approve, grow_valley, sits_in
from tests.node.web.person import Person
from tests.node.web.phrasebook import pattern
from tests.node.web.support import hidden, words


async def told(client, path):
    answer = await client.get(path)
    assert answer.status_code == 200 and "`" not in answer.text and "--" not in words(answer)
    return words(answer)


async def test_a_fresh_start_is_asked_for_approved_and_told_of(browser, cluster, serve):
    valley = await grow_valley(cluster, Listening([]))
    await valley.draw()
    top, north = await serve(valley), await serve(cluster["north"])
    convenor, steward = [await Person.at(browser, "phone", site.pages.steward_link) for site in (top, north)]
    for name in ("south", "east"):
        await cluster.stop(name)
    await top.steward.submit("/draw", do="early", wait="0")
    await approve(cluster, "north")
    await cluster.until(lambda: valley.status().waiting_for == ("east", "south"))
    await convenor.go_to_section("Draw")
    await convenor.inspects("short-of-quorum", pattern("Needs 1 more of: east south"))

    for lost in (one for one in valley.status().nodes if one.name in ("south", "east")):
        await top.steward.submit(f"/federation/{lost.fingerprint}/part")
    await convenor.page.reload()
    await convenor.unfold("If too many communities are gone")
    await convenor.press("Ask for a fresh start")
    await convenor.sees(pattern("Needs 1 more of: north"))
    await steward.sees(pattern("asks to draw term 2 as a fresh start"))
    await steward.go_to_section("Draw")
    await steward.inspects("fresh-approval", pattern("It leaves out east and south."))
    await steward.press("Approve the fresh start")
    await cluster.until(lambda: sits_in(cluster, 2))
    await convenor.inspects("fresh-drawn", pattern("Term 2 was a fresh start"))
    for site in (top, north):
        for client, path in [*((site.steward, path) for path in ("/", "/draw", "/assemblies")), (site.public, "/")]:
            page = await told(client, path)
            assert "was a fresh start" in page and "left out east and south" in page, path
            assert "None of its communities had confirmed an unfinished draw" in page, path
        assert "Attempt 1 (a fresh start)" in await told(site.steward, "/history")


@pytest.mark.slow
async def test_a_shorter_term_is_put_to_the_steward_and_a_frozen_draw_cannot_be_called_off(cluster, serve):
    valley = await grow_valley(cluster, Listening([]))
    top, north = (await serve(valley)).steward, (await serve(cluster["north"])).steward
    await top.submit("/settings", do="charter", name="valley", seats="5", days="1", matches="yes")
    await top.submit("/draw", do="due", wait="0")
    assert "The draw is called off" in words(await top.submit("/draw", do="cancel"))
    await top.submit("/draw", do="due", wait="0")
    await approve(cluster, "south")
    await cluster.until(lambda: valley.status().waiting_for == ("east", "north"))
    await cluster.stop("south")
    assert "would last 1 day, and this community agreed to 365 days" in await told(north, "/draw")
    assert "What is asked has changed" in words(await north.submit("/draw", do="approve", shown="something else"))
    assert cluster["north"].status().approvals
    await north.submit("/draw", do="approve", shown=hidden(await north.get("/draw"), "shown"))
    await cluster.until(lambda: valley.status().phase == "ready" and valley.status().round.needed == 1)
    page = await told(top, "/draw")
    assert "Needs 1 more of: east south" in page and "Call off the draw" not in page
    refused = await top.submit("/draw", do="cancel")
    assert (
        refused.status_code == 400
        and "It is too late to call off the draw" in words(refused)
        and "`" not in refused.text
    )


@pytest.mark.slow
async def test_both_stewards_see_a_doubtful_pair_and_the_public_does_not(cluster, serve, capsys):
    valley = await grow_valley(cluster)
    couple = {"north": "Ada Madeup", "east": "Bo Madeup"}
    for name, member in couple.items():
        cluster[name].roster.add(member, "household@example.org")
    await valley.draw()
    for (name, member), (other, partner) in zip(couple.items(), reversed(couple.items()), strict=True):
        site = await serve(cluster[name])
        print_output(worded(site.service.assemblies()))
        for said, word in ((capsys.readouterr().out, "roster"), (await told(site.steward, "/assemblies"), "list")):
            doubts = said.partition(f"Who may be on another {word} too")[2]
            assert all(text in doubts for text in (member, "household@example.org", f"in {other}", "as two people"))
            assert partner not in said
        public = await told(site.public, "/")
        assert "For 1 pair of entries" in public
        assert not any(text in public for text in ("Madeup", "household", "another list too"))
    assert valley.assemblies().doubtful == []
