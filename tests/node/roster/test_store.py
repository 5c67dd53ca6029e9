import re
import sqlite3
from contextlib import closing

import pytest

from node.roster import bookkeeping
from node.roster.store import Roster
from node.storage.database import nameless_copy
from protocol.people.member_ids import member_id
from selection import Refusal


def stored_bytes(roster: Roster) -> bytes:
    return b"".join(path.read_bytes() for path in roster.path.parent.glob("roster.sqlite*"))


@pytest.mark.parametrize(
    ("details", "identifier", "key"),
    [
        ({"name": "O\u2019Test,  Zoë J.", "email": " Zoe@Example.ORG"}, "email:zoe@example.org", "zoe j o'test"),
        ({"phone": "+44 (0)7700 900-001"}, "phone:+447700900001", ""),
        ({"number": "007"}, "number:north:7", ""),
        ({"number": "A 7", "number_scope": "Union"}, "shared-number:union:a7", ""),
        ({"name": "Ann Test"}, "name:north:1:ann test", "ann test"),
    ],
)
def test_identifiers_are_fixed_for_ever_and_open_the_id(roster, details, identifier, key):
    member = roster.add(**details)
    matching = () if identifier.startswith(("number:", "name:")) else (identifier.replace("+44", ""),)
    ((id, listed, name),) = roster.eligible()
    assert (id.hex(), listed[:1], name) == (member.id, matching, key)
    salt, opened = roster.opening(member.id)
    assert opened == identifier and member_id(salt, opened) == id


def test_every_detail_is_listed_whichever_identifies(roster):
    roster.add("Ann", "a@example.org", "0044 7700 900001", "7", number_scope="union", identify_by="number")
    ((_, details, _),) = roster.eligible()
    assert details == ("email:a@example.org", "phone:7700900001", "shared-number:union:7")


def test_only_active_members_are_eligible_and_the_list_is_a_snapshot(roster):
    numbers = roster.add_numbered([*map(str, range(50)), "a 1", "A1"], "trial")
    assert roster.add_numbered(numbers.values(), "trial") == numbers
    for status in ("pending", "ineligible", "opted-out"):
        roster.add(status, status=status)
    listing = roster.eligible()
    first = next(listing)
    roster.update(max(numbers), status="opted-out")
    assert [id.hex() for id, _, _ in [first, *listing]] == sorted(numbers)
    assert roster.counts() == {"active": 51, "pending": 1, "ineligible": 1, "opted-out": 2}


def test_another_connection_sees_the_version_grow_only_with_changes(roster):
    with Roster(roster.path, "north") as watcher:
        before = watcher.version()
        ann = roster.add("Ann")
        assert (after := watcher.version()) > before
        roster.update(ann.id, name="Ann")
        assert watcher.version() == after


def test_a_couple_may_share_an_address_but_nobody_is_added_twice(roster):
    ann = roster.add("Ann Test", "home@example.org")
    bo = roster.add("Bo Test", "home@example.org")
    assert roster.lookalikes(bo.id) == [ann]
    for name in ("TEST, ann", ""):
        with pytest.raises(Refusal, match="already on the roster"):
            roster.add(name, "Home@example.org")
    with pytest.raises(Refusal, match="already on the roster"):
        roster.update(bo.id, name="Ann Test")


@pytest.mark.parametrize("details", [{}, {"email": "ann"}, {"phone": "12"}, {"name": "x" * 301}, {"status": "gone"}])
def test_bad_details_are_refused(roster, details):
    with pytest.raises(Refusal):
        roster.add(**({"name": "Ann"} | details if details else {}))
    assert roster.version() == 0


def test_only_a_new_identifier_makes_a_new_id(roster):
    ann = roster.add("Ann", "ann@example.org")
    token = roster.link_token(ann.id)
    assert roster.update(ann.id, name="Anne", phone="07700 900001", email="ANN@example.org").id == ann.id
    moved = roster.update(ann.id, email="anne@example.org")
    assert (moved.name, moved.phone) == ("Anne", "07700 900001")
    assert roster.departed([ann.id, moved.id]) == {ann.id}
    assert roster.get(ann.id) is None and roster.by_link_token(token) is None


def test_departed_means_removed_or_inactive_and_never_unknown(roster):
    stays, leaves, rests = (roster.add(name).id for name in "ABC")
    roster.remove(leaves)
    roster.update(rests, status="ineligible")
    assert roster.departed([stays, leaves, rests, "00" * 16, "nonsense"]) == {leaves, rests}


def backed_up(roster):
    with nameless_copy(roster.path) as copy:
        return copy.read()


def test_removal_leaves_no_trace_on_disk(roster):
    leaver = roster.add("Quillon Vex", "quillon@example.org", "07700 900123")
    salt, _ = roster.opening(leaver.id)
    with Roster(roster.path, "north") as running_node:
        roster.remove(leaver.id)
        for trace in (b"uillon", b"900123", salt):
            assert trace not in stored_bytes(running_node) + backed_up(running_node)


def test_no_stray_copy_survives_in_rearranged_pages(roster, load):
    # Rows of uneven length, thinned out: secure deletion alone leaves about a dozen of these addresses behind.
    rows = [f"P {n}{'y' * (n * 7 % 41)},{'gone' if n % 4 else 'stay'}{n}@example.org\n" for n in range(8000)]
    load("name,email\n" + "".join(rows))
    assert b"gone1@" in stored_bytes(roster)
    load("name,email\n" + "".join(rows[::4]), remove_missing=True)
    assert not re.search(rb"gone\d", stored_bytes(roster))


def test_an_erasure_held_up_by_a_reader_is_finished_by_the_next_change(roster, monkeypatch):
    monkeypatch.setattr(bookkeeping, "_SCRUB_PATIENCE_MS", 0)
    leaver, *_ = (roster.add(name) for name in ("Quillon", "Ann", "Bo"))
    with closing(roster.eligible()) as reading:
        next(reading)
        roster.remove(leaver.id)
        assert not roster.is_scrubbed()
    roster.add("Cy")
    assert roster.is_scrubbed() and b"Quillon" not in stored_bytes(roster)


def test_find_takes_any_detail_and_refuses_to_guess(roster):
    ann = roster.add("Zoë Test", "zoe@example.org", "07700 900001", "M7")
    for text in (ann.id, ann.id[:8].upper(), "ZOE@example.org ", "07700-900001", "m7", "zoe test"):
        assert roster.find(text) == ann
    roster.add("Zoë Test")
    with pytest.raises(Refusal, match="Several"):
        roster.find("Zoë Test")
    for text in ("", "%", "Zoë", "' OR 1=1 --"):
        with pytest.raises(Refusal, match="Nobody"):
            roster.find(text)


def test_search_pages_through_matches_by_name(roster):
    cy, zoe, _ = roster.add("Cy Test", phone="07700 900001"), roster.add("Zoë Test", status="pending"), roster.add("Bo")
    assert roster.search("test", limit=1, offset=1) == ([zoe], 2)
    assert roster.search("TEST zoe") == roster.search(status="pending") == ([zoe], 1)
    assert roster.search("7700 900001") == ([cy], 1)
    assert roster.search("%") == ([], 0)


def test_a_link_opens_one_member_until_they_leave(roster):
    ann, bo = roster.add("Ann"), roster.add("Bo")
    token = roster.link_token(ann.id)
    assert roster.by_link_token(token) == ann
    for forged in ("", ann.id, bo.id + token[32:], token + "é", ann.id + roster.opening(ann.id)[0].hex()):
        assert roster.by_link_token(forged) is None
    roster.remove(ann.id)
    assert roster.by_link_token(token) is None


def test_signing_up_as_a_member_reveals_and_changes_nothing(roster):
    ann = roster.add("Ann", "ann@example.org")
    stranger = roster.by_link_token(roster.sign_up("Ann", "ann@example.org", "07700 900666"))
    assert stranger.status == "pending" and stranger.id != ann.id
    assert roster.find("ann@example.org") == roster.listed_as(stranger.id) == ann
    with pytest.raises(Refusal, match="already on the roster"):
        roster.update(stranger.id, status="active")
    newcomer = roster.by_link_token(roster.sign_up("Bo", "bo@example.org", ""))
    assert roster.update(newcomer.id, status="active").id == newcomer.id


def test_an_answer_is_for_one_seat_in_one_draw_and_goes_with_its_member(roster):
    ann, version = roster.add("Ann"), roster.version()
    roster.answers.note(ann.id, b"first", [b"town"], "accepted_at", 5)
    roster.answers.note(ann.id, b"first", [b"town"], "accepted_at", 9)
    assert {seat: one.accepted_at for seat, one in roster.answers.of(ann.id, b"first").items()} == {b"town": 5}
    assert not roster.answers.of(ann.id, b"second") and roster.version() == version
    roster.remove(ann.id)
    roster.answers.note(ann.id, b"first", [b"town"], "told_at", 9)
    assert not roster.answers.of(ann.id, b"first")


def test_the_copy_for_a_backup_is_a_whole_roster(roster, tmp_path):
    ann = roster.add("Ann")
    (tmp_path / "copy").write_bytes(backed_up(roster))
    with Roster(tmp_path / "copy", "north") as copy:
        assert copy.by_link_token(roster.link_token(ann.id)) == ann


def test_a_file_from_a_newer_version_is_refused(roster):
    with closing(sqlite3.connect(roster.path)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(Refusal, match="newer version"):
        Roster(roster.path, "north")
