"""Rot inside a sound database: a node either says that it is damaged, or does without what peers will send again."""

import json
import re
import sqlite3
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import pytest

import node
from node.peers.address_book import AddressBook
from node.peers.seated_contacts import ContactBook
from node.relay.shelf import Shelf
from node.seats.lodging import Lodging
from node.seats.mail_settings import MailSettings
from node.seats.preferences import Preferences, preferences
from node.storage.ledger_file import Storage
from node.storage.settings import SHAPES, fits
from node.stored_node import StoredNode, create_node
from node.web.settings import WebSettings
from node.words.zones import local_time
from protocol.ledger.records import Charter
from protocol.sync.messages import Contacts
from selection import Refusal
from tests.node.stored_settings import SETTINGS


def with_one_part_rotten(value, rotten):
    yield rotten
    if isinstance(value, dict):
        for key in value.keys() - {"state"}:  # That is only compared.
            yield from (value | {key: one} for one in with_one_part_rotten(value[key], rotten))
    elif isinstance(value, list):
        for at, part in enumerate(value):
            yield from ([*value[:at], one, *value[at + 1 :]] for one in with_one_part_rotten(part, rotten))


@pytest.mark.parametrize("rotten", [-1, float("nan"), 1e18, [[[]]], {"": {"": {}}}])
def test_no_part_of_any_setting_goes_unchecked(rotten):
    assert SETTINGS.keys() == SHAPES.keys()
    for name, value in SETTINGS.items():
        assert fits(name, json.dumps(value))
        assert not [one for one in with_one_part_rotten(value, rotten) if fits(name, json.dumps(one))], name


def test_every_setting_and_field_has_a_shape():
    source = "".join(file.read_text() for file in Path(node.__file__).parent.rglob("*.py"))
    assert set() < set(re.findall(r'storage\.(?:remember|setting)\("([^"]+)"', source)) <= SHAPES.keys()
    for name, kind in {"asking": Preferences, "lodging": Lodging, "mail": MailSettings, "pages": WebSettings}.items():
        assert fits(name, json.dumps(asdict(kind()))), name


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("told of parting", [[]]),
        ("paid", "q"),
        ("member_url", "http://["),
        ("mail", {"server": "smtp://mail.example.org:5x7"}),
        ("mail_retries", {"a message": [0, 1.0]}),
        ("pages", {"key": ""}),
        ("pages", {"member_url": "htup://town.example.org"}),
    ],
)
def test_a_rotten_setting_is_neither_written_nor_started_with(tmp_path, name, value):
    with closing(Storage(file := tmp_path / "ledger.sqlite")) as storage:
        with pytest.raises(ValueError, match="could not start again"):
            storage.remember(name, value)
        storage.change("INSERT INTO settings VALUES (?, ?)", name, json.dumps(value))
    with pytest.raises(Refusal, match=f"is damaged .the setting '{name}' .* Restore the node from a backup"):
        Storage(file)


@pytest.mark.parametrize(("url", "kept"), [("http://[1]", ""), ("https://[::1]:8", "https://[::1]:8")])
def test_a_members_address_that_the_first_release_took_still_opens(tmp_path, url, kept):
    with closing(Storage(file := tmp_path / "ledger.sqlite")) as storage:
        storage.change("INSERT INTO settings VALUES ('pages', ?)", json.dumps({"member_url": url}))
    with closing(Storage(file)) as storage:
        assert WebSettings.from_stored(storage.setting("pages")).member_url == kept


def test_a_node_does_without_what_peers_will_send_again(tmp_path):
    child = bytes(32)
    with StoredNode(create_node(tmp_path, Charter("valley", federation=True))) as valley:
        for table in ("cards", "contacts", "boxes"):
            valley.storage.change(f"INSERT INTO {table} VALUES (?, x'c1')", child)
        assert AddressBook(valley).addresses(child) == []
        assert Shelf(valley).terms == {}
        assert ContactBook(valley)._from_children == {child: Contacts(0, ())}


@pytest.mark.parametrize("unknown", ["waits", "{0}%s", "/", "Europe", "\0"])
def test_an_unknown_language_or_time_zone_gives_way_to_the_usual(tmp_path, unknown):
    with StoredNode(create_node(tmp_path, Charter("north"))) as north:
        north.storage.remember("asking", {"language": unknown})
        assert preferences(north).language == "en"
    assert local_time(0, unknown) == local_time(0, None)


def test_a_rotten_status_is_told_as_damage_when_members_are_listed(tmp_path):
    with StoredNode(home := create_node(tmp_path, Charter("north"))) as north:
        north.roster.add("Sample Person")
        with closing(sqlite3.connect(home.roster_file)) as database, database:
            database.execute("UPDATE members SET status = 'actiwe'")
        with pytest.raises(Refusal, match=r"is damaged .* Restore the node from a backup"):
            north.roster.search()
