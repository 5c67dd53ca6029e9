"""What an import says is data, which the terminal and the pages each put into their own words."""

import json
import re
import sys

import pytest

from node.lists.reporting import report_json
from node.roster.importing import import_people
from node.roster.remarks import RemarkKind
from node.words.speaker import speaker
from selection.errors import Refusal


def on_a_page(finding) -> str:
    return speaker("en").say(finding).striptags()


@pytest.mark.parametrize("kind", RemarkKind, ids=lambda kind: kind.name)
def test_a_remark_reads_alike_by_its_fast_path_and_as_a_finding(kind):
    reason = kind.of(*(f"it's {{{field}}}" for field in kind.fields))
    assert str(reason) == str(reason.finding())
    assert not re.search("--[a-z]|`", on_a_page(reason.finding()))


def test_a_remark_with_a_row_is_no_larger_than_its_text():
    reason = RemarkKind.REPEATS.of(123_456)
    assert str(reason) == "repeats row 123456"
    assert sys.getsizeof(reason) <= sys.getsizeof(str(reason))


def test_a_change_names_a_flag_in_json_and_a_control_on_a_page(load, read, roster):
    load("Name,Email,Phone,Status\nIda Mock,ida@example.org,,pending\n")
    people = read("Name,Email,Phone,Status\nIda Trial,ida@example.org,07700 900001,active\n")
    report = import_people(roster, people, new_names="rename")
    assert json.loads("".join(report_json(people, report)))["changed"][0]["reason"] == (
        "name Ida Mock -> Ida Trial; phone (none) -> 07700 900001; status pending -> active; "
        "if this is another person, use --new-names add"
    )
    assert on_a_page(report.changed[0].reason.finding()) == (
        "Name: from “Ida Mock” to “Ida Trial”. Phone number: now “07700 900001”. "
        "Status: from “Awaiting approval” to “In the draw”. "
        "If this is someone else, set “A new name at a known address is” to “Another person”."
    )


def test_a_page_is_not_told_the_path_of_a_refused_file(read):
    with pytest.raises(Refusal, match=r"Cannot read .*people\.csv: Row 2 has a quotation mark") as refused:
        read('Name\n"Ida Mock\nJo Trial\n')
    assert on_a_page(refused.value.finding).startswith("Row 2 has a quotation mark")


@pytest.mark.parametrize(
    ("content", "is_noted"),
    [
        ("Name\nIda Mock\n", True),
        ("BEGIN:VCARD\nVERSION:3.0\nFN:Ida Mock\nEND:VCARD\n", True),
        ("Ida Mock <ida@example.org>\n", True),
        ("<table><tr><td>Name<tr><td>Ida Mock</table>", False),
    ],
)
def test_a_sheet_named_for_a_file_without_sheets_is_noted(load, content, is_noted):
    report = load(content, {"sheet": "Table 1"}, dry_run=True)
    assert [remark.who for remark in report.added] == ["Ida Mock"]
    assert list(map(str, report.notes)) == ["This file has no sheets, so --sheet was ignored."] * is_noted
    assert not load(content).notes
