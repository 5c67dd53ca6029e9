import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from node.lists.files import tables
from node.lists.reading import UnclearLayout, read_people
from node.system.workbook_process import parse_workbook
from selection import Refusal
from tests.node.roster.conftest import worded

CLEAN = "Name,Email,Phone\nZoë Müller,zoe@example.org,07700 900001\nBo Sample,bo@example.org,+44 7700 900002\n"
BODY = CLEAN.partition("\n")[2]
SPLIT = BODY.replace("Zoë ", "Zoë,").replace("Bo ", "Bo,")
SPELLINGS = {
    **{page: CLEAN.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")},
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title and blank rows": "Members\nExported 2031-01-02, by the club\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "padding": CLEAN.replace(",", " ,\xa0").replace("zoe@", "\u200bZOE@"),
    "colours": CLEAN.replace("Bo Sample", "\x1b[32mBo Sample\x1b[0m"),
    "decomposed accents": CLEAN.replace("ë", "e\u0308"),
    "form": "What is your full name? *,E-MAIL ADDRESS,Mobile (optional)\n" + BODY,
    "mailing tool": "FNAME,LNAME,EMAIL,PHONE\n" + SPLIT,
    "name and surname": "Name,Surname,Your email,Tel.\n" + SPLIT,
    "French": "Prénom,Nom,Courriel,Téléphone\n" + SPLIT,
    "numeric headers": "0,1,2\n" + BODY,
    "unknown headers": "Kuka,Osoite,Luuri\n" + BODY,
    "no header": BODY,
    "repeated header and a total": CLEAN + CLEAN + "Total: 2\n",
    "kept as text": CLEAN.replace("07700 900001", '"=""07700 900001"""').replace("+44", "'+44"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_people(read, spelling):
    people = read(SPELLINGS[spelling])
    assert people.names == ["Zoë Müller", "Bo Sample"]
    assert people.identifiers == ["email:zoe@example.org", "email:bo@example.org"]
    assert people.phones == ["07700 900001", "+44 7700 900002"]
    assert people.name_keys == ["zoe muller", "bo sample"]


@pytest.mark.parametrize(
    ("content", "names", "emails"),
    [
        ("Ann Test\nLee, Bo\nCy Test", ["Ann Test", "Lee, Bo", "Cy Test"], ["", "", ""]),
        ("Name\nLee, Bo\nTest, Cy\n", ["Lee, Bo", "Test, Cy"], ["", ""]),
        ("Members\n\nName\nAnn\nNimi\n", ["Ann", "Nimi"], ["", ""]),
        ("Riverside members\nAnn Test\nBo Test\n", ["Ann Test", "Bo Test"], ["", ""]),
        ("Our club\na@example.org\nB@example.org\n", ["", ""], ["a@example.org", "b@example.org"]),
        ("Ann <a@example.org>; b@example.org", ["Ann", ""], ["a@example.org", "b@example.org"]),
        ('"Lee, Bo" <b@example.org>\nAnn Test\n', ["Lee, Bo", "Ann Test"], ["b@example.org", ""]),
        ("Lee, Bo;b@example.org\nTest, Cy;c@example.org", ["Lee, Bo", "Test, Cy"], ["b@example.org", "c@example.org"]),
    ],
)
def test_plain_lists(read, content, names, emails):
    people = read(content)
    assert (people.names, people.emails) == (names, emails)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    people = read('Club\n\nname,email,notes\nAnn,a@example.org,"two\nlines"\n\nBo,nonsense,\nCy,c@example.org,\n')
    assert people.rows == [4, 7]
    assert worded(people.skipped) == [(6, "Bo", "'nonsense' is not an email address")]
    assert (people.header_row, people.columns) == (3, {"name": 1, "email": 2})


def test_repeats_fold_but_couples_and_namesakes_do_not(read):
    people = read(
        "name,email,status\n,a@example.org,active\nAnn Lee,A@example.org,active\nBo Lee,a@example.org,active\n"
        '"LEE, Ann",a@example.org,unsubscribed\nCy,,active\nCy,,active\n'
    )
    assert people.names == ["Ann Lee", "Bo Lee", "Cy", "Cy"]
    assert people.statuses == ["opted-out", "active", "active", "active"]
    assert [remark.row for remark in people.skipped] == [3, 5]
    assert [remark.row for remark in people.warnings] == [4, 7]


def test_the_identifier_is_the_best_detail_or_the_chosen_one(read):
    content = "name,email,phone,member no.\nA,a@example.org,,007\nB,n/a,0044 7700-900002,8\nC,,,9\nD,,,\n"
    assert read(content).identifiers == ["email:a@example.org", "phone:+447700900002", "number:9", ""]
    people = read(content, identify_by="number", number_scope="Union")
    assert people.identifiers == [f"shared-number:union:{number}" for number in (7, 8, 9)]
    assert worded(people.skipped) == [(5, "D", "has no usable member number")]


def test_damaged_details_are_pointed_out(read):
    people = read("name,phone\nAnn,4.47701E+11\nLee, Bo,07700 900002\n")
    assert people.identifiers == ["", ""]
    reasons = " ".join(str(remark.reason) for remark in people.warnings)
    assert "rounded" in reasons and "more cells than the header" in reasons


def test_the_strictest_of_several_status_columns_wins(read):
    people = read("name,Status,Eligible,Unsubscribed\nA,Active,yes,\nB,lapsed,yes,\nC,,,\nD,active,no,2031-01-02\n")
    assert people.statuses == ["active", "ineligible", "pending", "opted-out"]


@pytest.mark.parametrize(
    ("content", "option", "answer"),
    [
        ("name,status\nAnn Lee,Gold\n", "status_values", {"status_values": {"gold": "active"}}),
        ("name,status\nAnn Lee,Gold\n", "status_values", {"status": ""}),
        ("Ann,Lee,a@example.org\n", "name", {"first": "A", "last": 2}),
        ("Var,Vem\nNorth,Ann Lee\n", "name", {"name": "vem", "header_row": 1}),
    ],
)
def test_an_unclear_file_says_what_would_settle_it(read, content, option, answer):
    with pytest.raises(UnclearLayout, match="--") as refusal:
        read(content)
    assert refusal.value.option == option
    assert refusal.value.top_rows[-1] == content.splitlines()[-1].split(",")
    assert read(content, **answer).names == ["Ann Lee"]


@pytest.mark.parametrize(
    ("content", "layout", "cause"),
    [
        ('name,notes\nAnn,"oops\nBo,\nCy,\n', {}, "Row 2 has a quotation mark"),
        ("name\n" + "x" * 200_000, {}, "far too long"),
        ("Name," * 60 + "\n" + "Ann Lee," * 60, {}, "side by side"),
        (CLEAN, {"hidden_rows": "maybe"}, "skip, read"),
        (CLEAN, {"column_rules": {"A": "maybe"}}, "require, exclude, ignore"),
        (CLEAN, {"column_rules": {"Age": "require"}}, "no column 'Age'"),
        ("," * 2_100_000, {}, "megabyte"),
        ("\n" * 2_000_001, {}, "over 2,000,000 rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", {}, "not a text file"),
        ("name\nAnn Lee\nBo\0 Lee\nCy Lee\n", {}, "line 3 has a NUL"),
        ('[{"name": "Ann"}]', {}, "not a table"),
        ("name\nZoë Müller\n".encode() + b"Ren\xe9\n", {}, "Line 3 is not valid utf-8"),
        (CLEAN, {"encoding": "rot13"}, "encoding called"),
        (CLEAN, {"separator": "::"}, "one character"),
        (CLEAN, {"email": "Post"}, "no column 'Post'"),
        (CLEAN, {"header_row": 9}, "cannot be row 9"),
        (CLEAN, {"identify_by": "number"}, "--number-column"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_is_refused_with_its_cause(read, content, layout, cause):
    with pytest.raises(Refusal, match=cause):
        read(content, **layout)


def test_missing_and_oversized_files_are_refused(tmp_path):
    with pytest.raises(Refusal, match="No such file"):
        read_people(tmp_path / "absent.csv", parse_workbook=parse_workbook)
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(tables.MAX_FILE_BYTES + 1)
    with pytest.raises(Refusal, match="over 250 MB"):
        read_people(tmp_path / "huge.csv", parse_workbook=parse_workbook)


PIECES = [*",,;\t\n\n\r\"' <>@=.0é¨", "name", "email", "status", "phone", "id", "a@example.org", "Ann", "07700900001"]


@pytest.mark.slow
@settings(max_examples=200, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_file_is_read_or_refused(read, content):
    try:
        people = read(content)
    except Refusal:
        return
    assert len(people.names) == len(people.identifiers) == len(people.statuses) == len(people.name_keys) == len(people)
    assert all(people.who(index) for index in range(len(people)))
