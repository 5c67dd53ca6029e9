"""A record that leaves out old terms proves as much about its own, and cannot leave out more."""

from dataclasses import replace

import pytest

from protocol.evidence import export
from protocol.ledger.records import Cancel, Join, Propose, Seat, Vacancy
from protocol.rounds.forebear import Forebear
from protocol.verify import verify_record
from selection import Refusal
from tests.protocol.worlds import YEAR, convene, draw, people, record_of, seated_members, sitting, valley


def terms_pass(world, count, **wish):
    for _ in range(count):
        world.skip(YEAR)
        draw(world, **wish)


@pytest.fixture(scope="module")
def world():
    """Term 4 has an attempt that was called off, an absent newcomer that had sat elsewhere, and two vacancies."""
    world = valley(4)
    terms_pass(world, 3)
    world.federate(
        world.add("g", seats=4), *(world.add(name, people(n, n + 9)) for name, n in (("x", 100), ("y", 200)))
    )
    world.run(3)
    draw(world, "g")
    world.skip(YEAR)
    world["x"].node.edges.cut(world["g"].key)
    world.federate(world["f"], world["x"])
    world.run(3)
    for name in ("x", "g", "y"):
        world.crash(world[name])
    convene(world, wait=600)
    world.run(3)
    world["f"].node.convenor.cancel()
    draw(world, wait=5)
    for member in seated_members(world, "c0")[:2]:
        world["c0"].layers.decline(member)
    world.run(3)
    return world


def exported_with(world, monkeypatch, change):
    records, forebear = export._selected(world["f"].archive, [sitting(world).main.draw])
    monkeypatch.setattr(export, "_selected", lambda *_: change(records, forebear))
    return record_of(world)


def test_it_says_all_that_the_whole_record_does(world, monkeypatch):
    short = record_of(world)
    monkeypatch.setattr(export, "abridgements", lambda *_: ())
    whole = record_of(world)
    ours, theirs = verify_record(short), verify_record(whole)
    assert len(short) < 0.85 * len(whole) and "since term 3 was drawn" in ours.checks[0]
    assert replace(ours, checks=ours.checks[1:]) == replace(theirs, checks=theirs.checks[1:])
    assert ours.line["term"] == 4 and len(ours.line["vacancies"]) == 2 and len(ours.cautions) >= 3


@pytest.mark.slow
def test_every_term_verifies_and_none_grows():
    world = valley()
    terms_pass(world, 6)
    records = [record_of(world, term=term) for term in range(1, 7)]
    assert [verify_record(one).line for one in records] == [sitting(world, term=term).line() for term in range(1, 7)]
    assert max(map(len, records)) < 1.2 * len(records[1])


@pytest.mark.parametrize("kind", [Vacancy, Join, Cancel, Propose])
def test_nothing_of_the_term_can_be_left_out(world, monkeypatch, kind):
    since = world["f"].archive.logs.index[sitting(world).main.draw.attempt.succession.attempts[0].id]
    first = next(one for one in world["f"].archive.logs.journal[since:] if isinstance(one.body, kind))
    cut = exported_with(
        world, monkeypatch, lambda records, forebear: ([one for one in records if one is not first], forebear)
    )
    with pytest.raises(Refusal, match=r"leaves out entries|freeze of its draw is missing"):
        verify_record(cut)


def test_a_newcomer_cannot_hide_where_it_sat(world, monkeypatch):
    seat = world["f"].archive.signed(world["x"].key, Seat)
    cut = exported_with(
        world, monkeypatch, lambda records, forebear: ([one for one in records if one not in seat], forebear)
    )
    with pytest.raises(Refusal, match="leaves out entries"):
        verify_record(cut)


def test_the_forebears_seed_cannot_be_chosen(world, monkeypatch):
    forged = exported_with(world, monkeypatch, lambda records, forebear: (records, replace(forebear, seed=bytes(32))))
    with pytest.raises(Refusal, match="void"):
        verify_record(forged)


def test_the_last_draw_cannot_be_the_forebear(world, monkeypatch):
    last = sitting(world, term=3).main.draw
    forged = exported_with(world, monkeypatch, lambda records, _: (records, Forebear(last.id, last.seed)))
    with pytest.raises(Refusal, match="leaves out entries"):
        verify_record(forged)
