"""What the steward of a parent can do with everything that it holds."""

import re
from dataclasses import replace

import pytest

from node.seats.lodging import stored_lodging
from protocol.ledger.wire import build, unpack
from protocol.sync.boxes import LinkSecret, Reply
from protocol.sync.messages import Boxes, Opening, Replies
from tests.node.relay.valley import ANSWER_WITHIN, YEAR


def secret_in(link):
    return LinkSecret(bytes.fromhex(link.rpartition("/")[2]))


async def test_it_holds_one_like_box_for_each_who_was_asked_and_no_secret(valley):
    for link in valley.links.values():
        await valley.answer(link, "accept")
    ((message,),) = valley.parent.node.storage.query("SELECT message FROM boxes")
    boxes, secrets = build(Boxes, unpack(message)).boxes, list(map(secret_in, valley.links.values()))
    assert [box.label for box in boxes] == sorted(one.label for one in secrets)
    assert len({len(box.sealed) for box in boxes}) == 1
    assert not any(LinkSecret(box.label).question(box) for box in boxes)

    await valley.stop_parent()
    on_disk = b"".join(path.read_bytes() for path in valley.cluster.homes["valley"].path.glob("*.sqlite*"))
    assert all(box.label in on_disk for box in boxes)
    assert not any(one.secret in on_disk or one.secret.hex().encode() in on_disk for one in secrets)
    # It is told the names of the two who sit in its own assembly, and of nobody else.
    assert len(set(re.findall(rb"Sample Person\d+x", on_disk))) == 2


async def test_it_cannot_answer_for_one_who_never_opened_their_link(valley):
    (opener, one), *others = valley.links.items()
    await valley.answer(one, "decline")
    north, labels = valley.key("north"), [secret_in(link).label for _, link in others]
    (real,) = valley.shelf.untaken(north)
    guessed = LinkSecret(labels[1]).seal_reply(Reply(declines=True), 1)
    for forged, label in zip((real, guessed, replace(real, sealed=b"")), labels, strict=True):
        valley.shelf.add(north, replace(forged, label=label))
    valley.let_pass(2 * ANSWER_WITHIN)

    async with valley.visit(is_honest=False) as community:
        assert "could not be read" in str(community.relay().trouble)
    assert valley.vacancies() == [(opener, "declined", None)]


@pytest.mark.slow
async def test_an_old_reply_counts_neither_twice_nor_under_a_new_number_nor_in_a_new_term(valley, monkeypatch):
    member, link = next(iter(valley.links.items()))
    await valley.answer(link, "decline", **{"from": valley.key("valley").hex()})
    (old,) = valley.shelf.untaken(valley.key("north"))
    monkeypatch.setattr(valley.shelf, "untaken", lambda child: [old, old, replace(old, number=old.number + 1)])
    async with valley.visit(is_honest=False) as north:
        assert stored_lodging(north.node).taken[member] == old.number

    async with valley.visit(is_honest=False) as north:
        assert valley.vacancies() == [(member, "declined", "valley")]
        north.amend(seats=12)
        await valley.in_step(is_honest=False)
        valley.skipped += YEAR
        await valley.draw()
        relabelled = replace(old, label=secret_in(valley.tell()[member]).label)
        monkeypatch.setattr(valley.shelf, "untaken", lambda child: [old, relabelled])
        await valley.cluster.until(lambda: north.relay().trouble, 20)
        assert not any(valley.standings()[member].values()) and north.show()["vacancies"] == []


async def test_it_cannot_hurry_a_lapse_and_one_that_it_causes_by_hiding_an_answer_shows(valley, monkeypatch):
    member, link = next(iter(valley.links.items()))
    await valley.answer(link, "accept")
    desk = valley.parent.running.desk

    def lying(child, address, honest=desk._replies):
        message = honest(child, address)
        clock = message.clock + 1000 * YEAR
        return replace(message, replies=(), clock=clock, openings=(Opening(0, 2 * clock),) * 3)

    monkeypatch.setattr(desk, "_replies", lying)
    async with valley.visit(is_honest=False):
        pass
    assert valley.vacancies() == []

    valley.skipped += ANSWER_WITHIN
    async with valley.visit(is_honest=False):
        pass
    assert (member, "lapsed", None) in valley.vacancies()


async def test_the_key_of_an_opened_link_is_of_no_use_once_the_community_has_switched_off(valley):
    kept = secret_in(next(iter(valley.links.values())))
    async with valley.visit() as north:
        north.relay("off")
    north = await valley.cluster.start("north")
    forged = kept.seal_reply(Reply(declines=True), 2**50)
    north.running.caller.take(valley.key("valley"), Replies("", None, (forged,), 0, ()))
    assert north.show()["vacancies"] == []
