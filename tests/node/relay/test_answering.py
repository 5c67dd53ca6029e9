"""Members answer at the parent while their community is off."""

from datetime import UTC, datetime, timedelta

import pytest

from node.seats.lapsing import answer_by
from node.seats.letters import letter_for, reserve_letter
from node.seats.links import link_of
from node.seats.reserves import RESERVE, next_in_line, reserve_answers
from protocol.verify import verify_record
from selection import Refusal
from tests.node.relay.valley import YEAR
from tests.node.web.support import words


@pytest.mark.slow
async def test_answers_outlive_restarts_are_signed_at_the_next_visit_and_replacements_are_asked(valley):
    (keeps_both, one), (stays_home, two), (declines, three), (silent, _) = valley.links.items()
    page = await valley.browser.get(one, headers={"Accept-Language": "de"})
    assert "To plan the footbridge" in page.text and 'lang="de"' in page.text and "set-cookie" not in page.headers
    assert "Answer by" in await valley.read(one)

    for _ in range(2):
        said = words(
            await valley.answer(one, "accept", seats=" ".join(valley.key(at).hex() for at in ("north", "valley")))
        )
        assert "You have accepted your seats" in said and "until north next connects" in said
        assert "The steward can see" not in said
    assert "You have declined" in words(await valley.answer(three, "decline"))
    await valley.answer(two, "decline", **{"from": valley.key("valley").hex()})
    assert len(valley.shelf.untaken(valley.key("north"))) == 3 and valley.vacancies() == []
    await valley.stop_parent()
    await valley.start_parent()
    assert "You have declined" in await valley.read(three)

    async with valley.visit() as north:
        standings, links = valley.standings(), valley.tell()
        assert link_of(north.node, keeps_both) == one
    assert standings[keeps_both] == {"north": True, "valley": True} and standings[stays_home] == {"north": True}
    assert declines not in standings and not any(standings[silent].values())
    assert valley.vacancies() == [(declines, "declined", None), (stays_home, "declined", "valley")]
    assert verify_record(valley.parent.export()).line["assemblies"] == valley.parent.show()["assemblies"]
    assert "next connects" not in await valley.read(one) and "You hold no seat now" in await valley.read(three)

    assert len(links) == 2
    for link in links.values():
        await valley.answer(link, "accept")
    async with valley.visit():
        assert [seat for seats in valley.standings().values() for seat in seats.values()] == [True] * 6


async def test_the_date_to_answer_by_is_by_the_communitys_clock_there_too(valley):
    async with valley.visit() as north:
        assert north.amend(time_zone="marquesas").time_zone == "Pacific/Marquesas"
        member, link = next(iter(valley.links.items()))
        due = answer_by(north.node, north.holder(member).seats[0])
        shown = f"{datetime.fromtimestamp(due, UTC) - timedelta(hours=9.5):%H:%M} (GMT-09:30)"
        assert shown in letter_for(north.node, north.holder(member)).short
        with pytest.raises(Refusal, match="not a known time zone"):
            north.amend(time_zone="../../etc/passwd")
    assert shown in await valley.read(link)


@pytest.mark.slow
async def test_an_acceptance_covers_no_seat_that_was_gained_after_the_page_was_shown(valley):
    first, second, *local = valley.links
    for member in (first, second):
        await valley.answer(valley.links[member], "decline", **{"from": valley.key("valley").hex()})
    for member in local:
        await valley.answer(valley.links[member], "accept")
    async with valley.visit():
        assert [valley.standings()[member] for member in local] == [{"north": True, "valley": False}] * 2

    link, stale_form = valley.links[local[0]], valley.key("north").hex()
    assert "picked for another assembly" in await valley.read(link)
    assert "The seats have changed" in words(await valley.answer(link, "decline", seats=stale_form))
    await valley.answer(link, "accept", seats=stale_form)
    for garbled in ({"seats": "zz"}, {"from": "zz"}, {"do": "leave"}):
        assert (await valley.answer(link, **{"do": "decline"} | garbled)).status_code == 400
    assert valley.shelf.untaken(valley.key("north")) == []


@pytest.mark.slow
async def test_boxes_and_replies_go_with_the_member_the_term_and_the_edge(valley):
    def kept():
        return [len(valley.parent.node.storage.query(f"SELECT * FROM {table}")) for table in ("boxes", "replies")]

    (erased, one), (_, two), *_ = valley.links.items()
    for link in (one, two):
        await valley.answer(link, "accept")
    async with valley.visit() as north:
        north.roster.remove(erased)
    assert kept() == [1, 1] and (await valley.browser.get(one)).status_code == 404

    async with valley.visit():
        valley.skipped += YEAR
        await valley.draw()
        member, link = next(iter(valley.tell().items()))
    assert kept() == [1, 0] and "no longer in use" in await valley.read(two)

    await valley.answer(link, "accept")
    valley.parent.part("north")
    valley.let_pass(0)
    assert kept() == [0, 0] and (await valley.browser.get(link)).status_code == 404
    north = await valley.cluster.start("north")
    await valley.cluster.until(lambda: not any(seat.answer.told_at for seat in north.holder(member).seats), 20)


@pytest.mark.slow
async def test_a_reserve_answers_there_too_until_the_limit_and_is_later_asked_at_the_same_link(valley):
    async with valley.visit() as north:
        (reserve,) = next_in_line(north.node, 1)
        north.roster.answers.note(reserve.member.id, reserve.draw, [RESERVE], "told_at", 1)
        link = reserve_letter(north.node, reserve.member).link
    for do in ["would", "would-not"] * 4:
        assert "You are among the next in line" in words(await valley.answer(link, do))
    assert "can take no more answers" in words(await valley.answer(link, "would"))

    async with valley.visit() as north:
        assert [one.would_serve for one in reserve_answers(north.node)] == [False]
        north.decline(next(iter(valley.links)))
    assert "You have accepted" in words(await valley.answer(link, "accept"))
