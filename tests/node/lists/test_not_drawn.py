"""Who a file keeps out of the draw, and who it only seems to."""

from datetime import date, timedelta

import pytest

from node.lists.reading import UnclearLayout
from node.lists.words.dates import readings
from tests.node.roster.conftest import worded

NEXT_YEAR = date.today().year + 1


def table(heading: str, *cells: str) -> str:
    return f'Name,Email,"{heading}"\n' + "".join(f'Test{n},t{n}@example.org,"{c}"\n' for n, c in enumerate(cells))


@pytest.mark.parametrize(
    ("heading", "keeps", "drops", "status"),
    [
        ("Eligible for the assembly (Y/N)", "Y", "N", "ineligible"),
        ("Are you eligible to take part?", "TRUE", "FALSE", "ineligible"),
        ("Eligible to serve", "", "No", "ineligible"),
        ("Eligible to serve", "✓", "x", "ineligible"),
        ("Wahlberechtigt", "ja", "nein", "ineligible"),
        ("Éligible ?", "Oui", "Non", "ineligible"),
        ("Not eligible", "", "x", "ineligible"),
        ("Exclude from draw", "no", "yes", "ineligible"),
        ("Willing to serve?", "✓", "✗", "opted-out"),
        ("I agree to take part in the lottery", "Yes, I agree", "No, thank you", "opted-out"),
        ("May we put your name in the draw?", "I consent", "I do not consent", "opted-out"),
        ("In the draw?", "1", "0", "opted-out"),
        ("Consent given", "yes", "no", "opted-out"),
        ("Do not include me in the draw", "", "Yes", "opted-out"),
        ("Opt out of the lottery?", "No", "Yes", "opted-out"),
        ("Einwilligung zur Teilnahme", "Ja", "Nein", "opted-out"),
        ("¿Acepta participar en el sorteo?", "Sí", "No", "opted-out"),
        ("Согласие на участие", "да", "нет", "opted-out"),
        ("Date opted out", "", "2019-06-30", "opted-out"),
        ("DateLeft", "", "20190630", "ineligible"),
        ("Status", "Paid up", "Resigned (2019)", "ineligible"),
        ("Left on", "", "3/4/2019", "ineligible"),
        ("Leaving date", f"1 Jan {NEXT_YEAR}", "30 June 2019", "ineligible"),
        ("Resigned", "-", "2019", "ineligible"),
        ("Membership ended", "0000-00-00", "2019-06-30 00:00:00", "ineligible"),
        ("Member until", "9999-12-31", "43646", "ineligible"),
        ("Left?", "no", "yes", "ineligible"),
        ("Austrittsdatum", f"31.12.{NEXT_YEAR}", "31.12.19", "ineligible"),
        ("Fecha de baja", "", "30/06/2019", "ineligible"),
        ("退会日", "", "2019年6月30日", "ineligible"),
        ("Died", "n/a", "March 2019", "ineligible"),
        ("Date de décès", "", "2 mars 2019", "ineligible"),
        ("Deceased?", "N", "Y", "ineligible"),
        ("Статус", "активен", "выбыл", "ineligible"),
    ],
)
def test_an_answer_keeps_someone_out_and_the_report_says_why(read, heading, keeps, drops, status):
    people = read(table(heading, keeps, drops, keeps))
    assert people.statuses == ["active", status, "active"]
    assert worded(people.not_drawn) == [(3, "Test1", f"{status}, because {heading!r} says {drops!r}")]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *(
            (heading, ("Yes", "No"))
            for heading in (
                "Newsletter",
                "Do you consent to receiving our newsletter?",
                "Photo consent",
                "Eligible for Gift Aid",
                "Will you take part in the picnic?",
                "Enter the prize draw?",
                "Served on an assembly before?",
                "Willing to volunteer?",
                "Committee member",
                "Left-handed",
                "Spouse deceased",
                "Email?",
                "Paid",
                "Want a T-shirt?",
                "Do you consent to receive reminders?",
            )
        ),
        ("Date joined", ("2019-01-01", "2020-01-01")),
        ("Date of birth", ("1950-01-01", "")),
        ("Consent date", ("2019-01-01", "")),
        ("Sessions left", ("3", "0")),
        ("Card expiry", ("2019-01-01", "")),
        ("Payment status", ("Paid", "Cancelled")),
        ("Willing to serve?", ("", "")),
        ("Over 18?", ("Yes", "Yes", "")),
        ("Why do you want to take part?", ("To learn", "No idea", "For fun")),
        ("Date left", ("", str(date.today() + timedelta(2)))),
    ],
)
def test_other_questions_and_dates_keep_nobody_out(read, heading, cells):
    people = read(table(heading, *cells))
    assert people.statuses == ["active"] * len(cells) and people.names[0] == "Test0"


@pytest.mark.parametrize(
    ("heading", "cells", "rule"),
    [
        ("Over 18?", ("Yes", "No"), "require"),
        ("Under 16", ("No", "Yes"), "exclude"),
        ("Do you consent to the plan?", ("Yes", "No"), "require"),
        ("Expiry date", (f"{NEXT_YEAR}-01-01", "2019-01-01"), "exclude"),
        ("Kind", ("Current", "Former"), "require"),
    ],
)
def test_a_doubtful_column_is_asked_about(read, heading, cells, rule):
    with pytest.raises(UnclearLayout, match='--column-rule "C=RULE"') as refusal:
        read(table(heading, *cells))
    assert heading in str(refusal.value)
    assert [status == "active" for status in read(table(heading, *cells), column_rules={"C": rule}).statuses] == [
        True,
        False,
    ]
    assert read(table(heading, *cells), column_rules={heading: "ignore"}).statuses == ["active"] * 2


def test_an_unknown_question_is_pointed_out_and_can_be_used(read):
    content = table("Oes gennych chi hawl?", "yes", "no")
    assert "--column-rule" in str(read(content).notes[0])
    assert read(content, column_rules={"3": "require"}).statuses == ["active", "ineligible"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("Status", error) for error in ("#N/A", "#NV", "#REF!", "#Н/Д", "Err:502")),
        ("Date left", "#N/A"),
        ("Date left", "soon"),
        ("Eligible to serve", "#VALUE!"),
        ("Willing to serve", "Yes, but not in May"),
    ],
)
def test_an_error_or_a_hedge_is_asked_about(read, heading, cell):
    with pytest.raises(UnclearLayout, match="--status-value") as refusal:
        read(table(heading, cell))
    assert refusal.value.choices == [cell]
    assert read(table(heading, cell), status_values={cell: "pending"}).statuses == ["pending"]


def test_a_date_is_read_every_way_it_could_be_meant():
    assert set(readings("3/4/2031")) == {date(2031, 3, 4), date(2031, 4, 3)}
    assert readings("3.4.31") == readings("3rd April 2031") == readings("Apr 3, 2031") == [date(2031, 4, 3)]
    assert readings("3/13/2574") == [date(2031, 3, 13)]
    assert readings("Room 12") == readings("3") == []


def test_a_date_far_down_a_long_file_counts(read):
    assert read(table("Date left", *[""] * 900, "2019-01-01")).statuses == ["active"] * 900 + ["ineligible"]


def test_someone_who_left_and_came_back_is_a_member(read):
    people = read("Name,Joined,Date left\nIda Test,2020-01-01,2015-01-01\nJo Trial,2010-01-01,2015-01-01\n")
    assert people.statuses == ["active", "ineligible"]


@pytest.mark.parametrize(
    ("heading", "cells", "status"),
    [
        ("Status", ("Expired", "Current", "Lapsed"), "active"),
        ("Status", ("Pending", "Current"), "active"),
        ("Status", ("Expired", ""), "ineligible"),
        ("Status", ("Expired", "Pending"), "pending"),
        ("Status", ("Expired", "Current", "Deceased"), "ineligible"),
        ("Status", ("Current", "Banned"), "ineligible"),
        ("Status", ("Opted out", "Current", "Expired"), "opted-out"),
        ("Active", ("no", "yes"), "active"),
        ("Date left", ("2019-01-01", ""), "active"),
        ("Date of death", ("2019-01-01", ""), "ineligible"),
        ("Willing to serve", ("yes", "no"), "opted-out"),
        ("Willing to serve", ("yes", ""), "active"),
    ],
)
def test_several_rows_of_one_person_in_either_order(read, heading, cells, status):
    for order in (cells, cells[::-1]):
        people = read(f"Name,Email,{heading}\n" + "".join(f"Ida Test,i@example.org,{cell}\n" for cell in order))
        assert people.statuses == [status] and type(people.statuses[0]) is str
        assert len(people.not_drawn) == (status != "active")


def test_titles_and_marks_in_a_plain_list_keep_people_out(roster, load, read):
    content = (
        "Ida Test\nJo Trial (deceased)\nKai Mock - resigned 2019\n\nFormer members\nLu Dummy\n\nJuniors\nMo Fake\n"
    )
    assert [remark.who for remark in read(content).not_drawn] == ["Jo Trial", "Kai Mock", "Lu Dummy"]
    load("Ida Test\nJo Trial\nLu Dummy\n")
    load(content)
    assert [member.name for member in roster.search("", "active")[0]] == ["Ida Test", "Mo Fake"]


def test_a_note_of_a_death_is_pointed_out(read):
    people = read(table("Notes", "has a key", "Died in May"))
    assert people.statuses == ["active"] * 2 and [remark.row for remark in people.warnings] == [3]
