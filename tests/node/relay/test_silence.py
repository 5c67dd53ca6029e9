"""Time to answer runs only while a link works, and only once the answers have been collected."""

import shutil
from dataclasses import replace

import pytest

from node.seats.links import remember_address
from node.seats.lodging import store_lodging, stored_lodging
from tests.node.relay.valley import ANSWER_WITHIN


async def test_answers_that_waited_are_taken_before_anyone_lapses(valley):
    *answering, silent = valley.links
    valley.let_pass(2 * ANSWER_WITHIN)
    for member in answering:
        await valley.answer(valley.links[member], "accept")

    await valley.stop_parent()
    north = await valley.cluster.start("north")
    assert not north.secretary.watch() and north.show()["vacancies"] == []
    await valley.cluster.stop("north")

    await valley.start_parent()
    async with valley.visit():
        pass
    assert valley.vacancies() == [(silent, "lapsed", None)]
    assert "Your seat has lapsed" in await valley.read(valley.links[silent])


async def test_no_time_passes_while_the_pages_are_down_or_the_parent_sleeps(valley):
    valley.let_pass(ANSWER_WITHIN // 2)
    await valley.serving.aclose()
    valley.let_pass(2 * ANSWER_WITHIN)
    await valley.open_pages()
    valley.let_pass(0)
    valley.skipped += 2 * ANSWER_WITHIN
    valley.let_pass(0)
    async with valley.visit():
        pass
    assert valley.vacancies() == []

    valley.let_pass(ANSWER_WITHIN // 2 + 20)
    async with valley.visit():
        pass
    assert {member for member, _, _ in valley.vacancies()} == valley.links.keys()


async def test_no_time_passes_for_someone_whose_box_had_not_arrived(valley):
    await valley.stop_parent()
    north = await valley.cluster.start("north")
    *others, declines = valley.links
    north.decline(declines)
    (link,) = (link for member, link in valley.tell().items() if member not in valley.links)
    await valley.cluster.stop("north")

    await valley.start_parent()
    assert "This link is not ready" in await valley.read(link)
    valley.let_pass(2 * ANSWER_WITHIN)
    async with valley.visit():
        pass
    assert {member for member, reason, _ in valley.vacancies() if reason == "lapsed"} == set(others)
    assert "You were picked" in await valley.read(link)


@pytest.mark.slow
async def test_no_time_passes_at_a_parent_that_has_gone_back_to_older_boxes(valley):
    older = valley.parent.node.storage.query("SELECT message FROM boxes")[0]
    async with valley.visit() as north:
        north.decline(next(iter(valley.links)))
        (link,) = (link for member, link in valley.tell().items() if member not in valley.links)
    valley.parent.node.storage.change("UPDATE boxes SET message = ?", *older)
    await valley.stop_parent()
    await valley.start_parent()
    valley.let_pass(2 * ANSWER_WITHIN)
    async with valley.visit():
        pass
    assert len(valley.vacancies()) == 1 and "You were picked" in await valley.read(link)


@pytest.mark.slow
async def test_a_community_that_has_gone_back_to_an_older_copy_gets_the_answers_again(valley, tmp_path):
    member, link = next(iter(valley.links.items()))
    folder = valley.cluster.homes["north"].path
    shutil.copytree(folder, tmp_path / "older")
    await valley.answer(link, "accept")
    async with valley.visit():
        pass
    shutil.rmtree(folder)
    shutil.move(tmp_path / "older", folder)
    valley.let_pass(2 * ANSWER_WITHIN)
    async with valley.visit() as north:
        await valley.cluster.until(lambda: not north.holder(member).awaited, 20)
    assert valley.vacancies() == []


async def test_someone_told_without_a_link_waits_for_the_parent_too_once_links_lead_there(valley):
    async with valley.visit() as north:
        north.relay("off")
        valley.tell()
        north.relay("auto")
    await valley.stop_parent()
    north = await valley.cluster.start("north")
    for _ in range(2 * ANSWER_WITHIN // 20):
        valley.skipped += 20
        assert not north.secretary.watch()


@pytest.mark.slow
async def test_a_time_to_answer_that_is_set_while_away_waits_for_the_answers(valley):
    async with valley.visit() as north:
        north.amend(answer_within=None)
        valley.let_pass(2 * ANSWER_WITHIN)
        valley.parent.running.desk.forget(valley.key("north"))
        valley.parent.catch_up()
        told_at = north.holder(next(iter(valley.links))).seats[0].answer.told_at
        await valley.cluster.until(lambda: north.secretary.timekeeper.waited(told_at) > ANSWER_WITHIN, 20)
        north.secretary.timekeeper.save()
    await valley.answer(next(iter(valley.links.values())), "accept")
    await valley.stop_parent()
    north = await valley.cluster.start("north")
    north.amend(answer_within=ANSWER_WITHIN)
    assert not north.secretary.watch()


async def test_no_time_passes_for_links_while_the_parent_was_at_another_address(valley):
    valley.let_pass(0)
    await valley.pages.change({"member_url": "https://elsewhere.example.org"})
    valley.let_pass(2 * ANSWER_WITHIN)
    await valley.pages.change({"member_url": ""})
    async with valley.visit():
        pass
    assert valley.vacancies() == []


@pytest.mark.parametrize("why", ["own pages", "too many moves"])
async def test_nobody_lapses_at_a_dead_link_if_the_community_does_not_follow_the_parent(valley, why):
    async with valley.visit() as north:
        if why == "own pages":
            remember_address(north.node, "https://north.example.org")
        else:
            store_lodging(north.node, replace(stored_lodging(north.node), moves=3))
    await valley.pages.change({"member_url": "https://elsewhere.example.org"})
    valley.let_pass(2 * ANSWER_WITHIN)
    async with valley.visit() as north:
        assert len(north.preview_notify().messages) == 4
    assert valley.vacancies() == []
