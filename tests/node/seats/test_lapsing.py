import pytest

from node.backups.backup import make_backup, restore_backup
from node.seats import waiting
from node.seats.holders import holders, note
from node.seats.lapsing import answer_by
from node.seats.preferences import preferences
from node.stored_node import StoredNode
from protocol.verify import verify_record
from selection import Refusal
from tests.node.seats.post_office import SENDER
from tests.node.stories import enrol


def lapses(service):
    return [one for one in service.show()["vacancies"] if one["reason"] == "lapsed"]


def tell(service, within=600):
    service.amend(answer_within=within)
    for holder in holders(service.node):
        note(service.node, holder, "told_at")


async def test_only_the_told_and_silent_lapse_and_the_record_says_so(drawn, clock):
    service = drawn.service
    keen, silent, untold = holders(service.node)
    for holder in (keen, silent):
        note(service.node, holder, "told_at")
    service.accept(keen.member.id)
    service.amend(answer_within=600)
    clock.run(560, service)
    assert lapses(service) == []
    clock.run(2000, service)
    vacancies = verify_record(service.export()).line["vacancies"]
    assert vacancies == [{"member": silent.member.id, "reason": "lapsed", "declared_by": "Sample Village"}]
    assert {keen.member.id, untold.member.id} < set(drawn.seated())


async def test_no_seat_lapses_unless_a_time_is_set(drawn, clock):
    tell(drawn.service, None)
    clock.run(2000, drawn.service)
    assert lapses(drawn.service) == []
    for wrong in ({"answer_within": 0}, {"answer_within": 10**30}, {"language": "xx"}):
        with pytest.raises(Refusal):
            drawn.service.amend(seats=9, **wrong)
    assert drawn.service.amend().seats == 3


async def test_time_in_which_nobody_could_answer_does_not_count(drawn, clock, cluster, serve):
    tell(drawn.service)
    clock.run(400, drawn.service)
    await drawn.pages.change({"member_pages": "off"})
    clock.run(1000, drawn.service)
    await cluster.stop("Sample Village")
    clock.ahead += 5000
    service = (await serve(await cluster.start("Sample Village"))).service
    for jump in (10**7, -(10**7), -3000, 3000):
        clock.run(20, service)
        clock.ahead += jump
    clock.run(60, service)
    assert lapses(service) == []
    assert answer_by(service.node, holders(service.node)[0].seats[0]) == pytest.approx(clock() + 60, abs=25)
    clock.run(80, service)
    assert len(lapses(service)) == 3


async def test_time_stands_still_for_links_that_have_moved_until_new_ones_are_sent(drawn, clock, office):
    service = drawn.service
    service.amend(answer_within=600)
    await service.notify()
    await drawn.pages.change({"member_url": "https://town.example.org"})
    clock.run(1000, service)
    assert lapses(service) == [] and "have moved" in str(service.preview_notify().warnings[-1])
    await service.notify(again=True)
    assert len(office.recipients) == 6 and office.link(office.recipients[0]).startswith("https://town.example.org/m/")
    clock.run(640, service)
    assert len(lapses(service)) == 3


async def test_where_a_link_led_is_stored_before_the_next_message_goes(drawn, office, monkeypatch):
    service, stored = drawn.service, []
    monkeypatch.setattr(service.secretary.timekeeper, "count", lambda *_, **__: None)  # As when the node is stopped.

    async def look():
        stored.append([one.address for one in waiting.stored_waits(service.node).values()])

    office.on_message = look
    await service.notify()
    assert stored == [[drawn.pages.member_url] * count for count in range(3)]


async def test_telling_by_hand_again_restarts_the_time_only_if_the_link_has_moved(drawn, clock):
    service = drawn.service
    tell(service)
    clock.run(400, service)
    first = holders(service.node)
    tell(service)
    assert holders(service.node) == first
    await drawn.pages.change({"member_url": "https://town.example.org"})
    tell(service)
    clock.run(560, service)
    assert lapses(service) == []
    clock.run(80, service)
    assert len(lapses(service)) == 3


@pytest.mark.parametrize(
    ("detail", "given", "spelled", "right"),
    [
        ("email", "sample{}@example.org", str.upper, "right@example.org"),
        ("phone", "+44 7700 90000{}", lambda one: one.replace(" ", ""), "+44 7700 900009"),
    ],
)
async def test_someone_whose_address_is_corrected_has_not_been_told(cluster, clock, detail, given, spelled, right):
    service = await cluster.add("north", seats=2)
    for number in "12":
        service.roster.add(f"Sample Person{number}x", number=number)
        service.roster.update(service.roster.find(number).id, **{detail: given.format(number)})
    await service.draw()
    tell(service)
    corrected, respelled = (one.member for one in holders(service.node))
    service.roster.update(corrected.id, **{detail: right})
    service.roster.update(respelled.id, **{detail: spelled(getattr(respelled, detail))})
    clock.run(640, service)
    assert [one["member"] for one in lapses(service)] == [respelled.id]
    assert [one.id for one in service.preview_notify().messages] == [corrected.id]


async def test_with_no_pages_the_time_runs_while_the_steward_could_record_answers(drawn, clock):
    await drawn.pages.change({"member_pages": "off"})
    tell(drawn.service)
    clock.run(640, drawn.service)
    assert len(lapses(drawn.service)) == 3


async def test_with_links_at_a_parent_time_passes_only_as_answers_are_collected(drawn, clock, monkeypatch):
    monkeypatch.setattr(waiting, "is_served_by_parent", lambda node: True)
    service, began = drawn.service, clock()
    tell(service)
    clock.run(1000, service)
    for until in (began + 500, began + 500, began + 400):
        service.secretary.timekeeper.answers_collected(until)
    service.secretary.timekeeper.answers_collected(began + 1000, since=began + 950)
    assert not service.secretary.watch()
    clock.ahead += 100
    service.secretary.timekeeper.answers_collected(clock())
    assert service.secretary.watch() and len(lapses(service)) == 3


async def test_a_restored_node_lapses_nobody_since_it_may_have_lost_acceptances(drawn, tmp_path, cheap_key):
    tell(drawn.service)
    make_backup(drawn.service.node.home, "long enough", tmp_path / "backup")
    with (
        (tmp_path / "backup").open("rb") as file,
        StoredNode(restore_backup(file, "long enough", tmp_path / "new")) as node,
    ):
        assert preferences(node).answer_within is None


async def test_a_seat_above_lapses_alone_if_the_one_below_was_accepted(cluster, clock):
    valley, north = await cluster.add("valley", federation=True, seats=2), await cluster.add("north", seats=2)
    enrol(north.roster, range(6))
    await cluster.federate({"valley": ["north"]})
    await cluster.settle()
    await valley.draw()
    await cluster.settle()
    with pytest.raises(Refusal, match="Each of its communities"):
        valley.amend(answer_within=600)
    half, whole = holders(north.node)
    tell(north)
    north.accept(half.member.id, [north.node.home.key])
    north.accept(whole.member.id)
    clock.run(640, north)
    assert [(one["member"], one["from"]) for one in lapses(north)] == [(half.member.id, "valley")]
    assert [seat.name for seat in north.holder(half.member.id).seats] == ["north"]


@pytest.mark.slow
async def test_one_community_asks_for_a_shared_seat_and_the_other_cannot_lapse_it(cluster, clock, serve, office):
    valley = await cluster.add("valley", federation=True, seats=2)
    villages = [await cluster.add(name, seats=2) for name in ("north", "south")]
    for village in villages:
        enrol(village.roster, range(2))
    await cluster.federate({"valley": ["north", "south"]})
    await cluster.settle()
    await valley.draw()
    await cluster.settle()
    for village in villages:
        await serve(village)
        village.mail(server=office.url, sender=SENDER)
        village.amend(answer_within=600)
        await village.notify()
    assert len(office.received) == 4
    assert sorted(one["To"] for one in office.received if "valley" in one["Subject"]) == sorted(set(office.recipients))
    other, asker = sorted(villages, key=lambda one: len(holders(one.node)[0].seats))
    for holder in holders(asker.node):
        asker.accept(holder.member.id)
    clock.run(1000, asker, other)
    assert lapses(other) == lapses(asker) == []
