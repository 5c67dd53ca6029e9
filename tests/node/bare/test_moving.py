"""Backups on the pages, and moving between devices."""

import pytest

from node.seats.links import own_address
from node.storage.home import NodeHome
from node.stored_node import create_node
from node.views.kinds import VisitKind
from protocol.ledger.records import Charter
from selection import Refusal
from tests.node.bare.machine import PHONE
from tests.node.bare.phones import COMPUTER
from tests.node.web.support import words

SECRET = " four sample wörds here "
PRESSING = "Your latest changes are in no backup"


async def download(device, path="/backup"):
    answer = await device.steward.submit(path, do="backup", passphrase=SECRET, again=SECRET)
    assert answer.headers["content-disposition"].endswith('.backup"')
    return answer.content


async def restore(device, backup, passphrase=SECRET):
    return await device.submit_first_run(do="restore", file=backup, passphrase=passphrase)


def files(device):
    return {path.name: path.read_bytes() for path in device.folder.glob("*")}


@pytest.mark.slow
async def test_to_a_computer_and_back_with_one_copy_signing(device, valley, north):
    assert "It has stopped on this device" in words(await north.move_away())
    assert "It has stopped on this device" in await north.steward.words("/members")
    with pytest.raises(Refusal, match="was stopped, to move"):
        NodeHome.open(north.folder)
    with pytest.raises(Refusal, match="was stopped, to move"):
        create_node(north.folder, Charter("Another", federation=False))

    laptop = device("laptop", COMPUTER)
    await laptop.start_empty()
    first = words(await restore(laptop, await download(north, "/")))
    # That button could fork the log, so it is kept back while catching up is under way.
    assert "It runs here now" in first and "Keep this open" in first and "Stop waiting, and take" not in first
    await laptop.until_it_says(VisitKind.DONE)
    laptop.service.roster.add("Sample Newcomer")
    await laptop.pages.change({"member_pages": "on"})
    laptop.service.mail(server="smtp://127.0.0.1:9", sender="steward@example.org", automatic=True)
    await laptop.move_away()

    await restore(north, await download(laptop, "/"))
    await north.until_it_says(VisitKind.DONE)
    await valley.pages.change({"member_pages": "on"})
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    assert valley.service.assemblies().assemblies[0].population == 7
    assert not any(one.fault for one in valley.service.status().nodes)
    assert (north.pages.members, own_address(north.service.node), north.service.status().addresses) == (None, None, [])

    await north.move_away()
    await restore(laptop, await download(north, "/"))
    assert laptop.pages.members and laptop.service.mail().automatic and laptop.service.status().addresses


async def test_a_copy_signs_nothing_from_the_moment_it_is_stopped(north):
    await north.steward.submit("/backup", do="move")
    north.service.running.recovery.advance(north.service.running.links.peers)
    with pytest.raises(Refusal):
        north.service.resume()
    assert not north.service.catch_up().protocol.may_sign


async def test_one_that_carries_on_after_all_first_catches_up(device, valley, north):
    await north.move_away()
    other = device("other")
    await other.start_empty()
    await restore(other, await download(north, "/"))
    await other.until_it_says(VisitKind.DONE)
    other.service.amend(seats=5)
    await other.until_it_says(VisitKind.DONE)
    await other.stop()
    await valley.stop()

    await north.submit_first_run(do="carry-on")
    await north.until_it_says(VisitKind.NOT_TAKING_PART)
    assert "Stop waiting, and take part again" in await north.steward.words("/")
    await valley.start()
    await north.until_it_says(VisitKind.DONE)
    assert north.service.status().charter.seats == 5


async def test_a_refused_restore_changes_nothing(device, valley):
    phone, other = await device("phone").make(), await device("other").make()
    long = await device("long", COMPUTER).make(members=PHONE.largest_roster + 1)
    own, empty = await download(phone), device("empty")
    refusals = [
        (own, "another passphrase", "passphrase is wrong"),
        (own[:-1], SECRET, "cut short"),
        (b"Name,Email", SECRET, "not a backup"),
        (await download(valley), SECRET, "needs a computer"),
        (await download(long), SECRET, "up to 20 people, and the backup has more"),
    ]
    await phone.move_away()
    await empty.start_empty()
    for target, more in ((empty, []), (phone, [(await download(other), SECRET, "backup of another community")])):
        before = files(target)
        for backup, passphrase, reason in refusals + more:
            answer = await restore(target, backup, passphrase)
            assert answer.status_code == 400 and reason in words(answer) and passphrase not in answer.text
            assert files(target) == before


async def test_erasing_takes_a_tick_and_leaves_room_for_another(device):
    phone = await device("phone").make()
    await phone.move_away()
    assert "It has stopped" in words(await phone.submit_first_run(do="erase"))
    assert "Set up your assembly" in words(await phone.submit_first_run(do="erase", sure="yes"))
    assert files(phone) == {}
    assert "needs a computer" in words(await phone.submit_first_run(name="New", kind="federation", seats="3"))
    assert "It is set up" in words(await phone.submit_first_run(name="New", kind="community", seats="3"))


async def test_a_phone_presses_for_a_backup_after_each_change(device, valley):
    phone, laptop = await device("phone").make(members=0), await device("laptop", COMPUTER).make()
    await phone.service.join(valley.service.invite().code)
    assert PRESSING not in await phone.steward.words("/") + await laptop.steward.words("/")
    for name in ("Sample One", "Sample Two"):
        phone.service.roster.add(name)
        for first, second, reason in ((SECRET, SECRET.strip(), "differ"), ("short", "short", "8 characters")):
            answer = await phone.steward.submit("/backup", do="backup", passphrase=first, again=second)
            assert reason in words(answer) and second not in answer.text
        assert PRESSING in await phone.steward.words("/")
        await download(phone)
        assert PRESSING not in await phone.steward.words("/")


async def test_a_backup_from_before_the_move_does_not_replace_the_copy_that_was_left(device):
    phone = await device("phone").make()
    old = await download(phone)
    await phone.service.draw()
    await phone.move_away()
    assert "from before the move" in words(await restore(phone, old))
    await restore(phone, await download(phone, "/"))
    assert phone.service.status().term.number == 1


@pytest.mark.parametrize("harm", [lambda file: file.unlink(), lambda file: file.write_bytes(b"?" * 4096)])
@pytest.mark.parametrize("name", ["secret.key", "ledger.sqlite"])
async def test_a_damaged_copy_gives_no_backup_and_can_be_replaced(device, name, harm):
    phone = await device("phone").make()
    await phone.move_away()
    backup = await download(phone, "/")
    harm(phone.folder / name)
    for do in ("backup", "carry-on"):
        answer = await phone.submit_first_run(do=do, passphrase=SECRET, again=SECRET)
        assert answer.status_code == 400 and "backup" in words(answer)
    assert "It runs here now" in words(await restore(phone, backup))
