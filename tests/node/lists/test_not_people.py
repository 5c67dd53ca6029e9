"""Totals, titles and unfilled rows are left out and reported. People who only resemble them are kept."""

import pytest

from node.lists.reading import UnclearLayout

NAMES = ["Ida Test", "Jo Trial", "Kai Mock", "Lu Dummy"]
TABLE = "Name,Email,Ward,Fee\n" + "".join(f"{name},{name[0]}@example.org,North,10.50\n" for name in NAMES)
LIST = "\n".join(NAMES) + "\n"


@pytest.mark.parametrize(
    "footer",
    [
        *(f"{label},,,42" for label in ("TOTAL", "Total", "Grand Total", "Total Contributions", "North Total", "Sum")),
        *(f"{label},,,42" for label in ("Summe", "Gesamtbetrag", "Итого:", "合計", "Toplam", 'סה"כ', "Sous-total")),
        "Kassenbestand,,,42.00",
        "Total,4,,",
        "Number of members: 4,,,",
        "4 members,,,",
        "Average,,,10.50",
        ",,Total,42",
        ",,,42",
        "Exported on 2 May 2031,,,",
        "Page 1 of 1,,,",
        "* = has a key,,,",
        "\nPlease tell the secretary of any changes,,,",
        "0,0,0,0",
        "#N/A,#N/A,,",
        "#REF!,,,",
        '", ",@example.org,,',
        "(vacant),,North,",
        "nan,nan,nan,nan",
        "Full name,E-mail,Ward,Fee",
        "South Ward,,,",
        "Junior members,,,",
    ],
)
def test_a_row_that_is_no_person_is_skipped_and_reported(read, footer):
    people = read(f"{TABLE}{footer}\n")
    assert people.names == NAMES
    assert [remark.row for remark in people.skipped] == [6 + footer.count("\n")]
    assert people.skipped[0].who


@pytest.mark.parametrize(
    "row",
    [
        "Total,t@example.org,North,42",
        "No,n@example.org,,",
        "Garden Club,g@example.org,,",
        *(f"{name},,North,10.50" for name in ("Ann Total", "Sum Ying", "Count Madeup", "Nan", "Null", "Ann Ward")),
        *(f"{name},,," for name in ("Ann Ward", "Ann West", "Ann List", "Cy", "Ann Page", "Mildred Test", "Na Yeon")),
        "\nDi van der Test,,,",
        "Di Test,,,42",
        "Di Test (committee),,,",
    ],
)
def test_someone_who_resembles_a_label_is_kept(read, row):
    people = read(f"{TABLE}{row}\n")
    assert people.names == [*NAMES, row.split(",")[0].strip()] and not people.skipped


@pytest.mark.parametrize("number", ["{}", "M-00{}", "2031/{}", "{}."])
@pytest.mark.parametrize("unfilled", [",,", "0,0,Active", " ,,Active"])
def test_rows_numbered_in_advance_are_not_people(read, number, unfilled):
    rows = [f"{name},,Active" for name in NAMES[:2]] + [unfilled] + [f"{name},,Active" for name in NAMES[2:]]
    rows += [unfilled] * 5
    people = read("Member no,Name,Email,Status\n" + "".join(f"{number.format(n)},{r}\n" for n, r in enumerate(rows, 1)))
    assert people.names == NAMES and len(people.skipped) == 6


def test_members_who_have_only_numbers_are_kept(read):
    assert read("Member no\n1\n2\n3\nTotal: 3\n").numbers == ["1", "2", "3"]
    content = "Member no,Name,Street\n1,Ida Test,\n2,,4 Mill Lane\n3,,\n4,,\n77,,\nTotal,4,\n"
    assert read(content).numbers == ["1", "2", "77"]


@pytest.mark.parametrize(
    "content",
    [
        "Mill Lane Tenants' Association\n" + LIST,
        "Riverside Growers 2031\n" + LIST,
        "Those who came on Tuesday\n\n" + LIST,
        "MILL LANE GROWERS\n\n" + LIST,
        "Kleingartenverein Sonnenhang\nStand: 2.5.2031\n\n" + LIST,
        "Список жильцов\n\n" + LIST,
        "Growers\n=======\n" + LIST,
        LIST + "\nTotal\n",
        LIST + "(4 people)\n",
        "Committee\n{}\n{}\nMembers\n{}\n{}\n",
        "Committee:\n{}\n\nEveryone else:\n{}\n{}\n{}\n",
        "Violins\n{}\n{}\n\nCellos\n{}\n{}\n",
        "MILL LANE\n{}\n{}\n\nHIGH MEADOW\n{}\n{}\n",
        "Riverside Ward\n{}\n{}\n\nHilltop Ward\n{}\n{}\n",
        "North Ward\n{}\n{}\nSouth Ward\n{}\n{}\n",
        "Mill Lane\n{}\n{}\n\nHigh Street\n{}\n{}\n",
        "Beginners\n\n{}\n{}\n\nAdvanced\n\n{}\n{}\n",
        "Sample Tennis\n\nCommittee\n{}\n{}\n\nOrdinary members\n{}\n{}\n",
        "Plots 1-10\n{}\n{}\nPlots 11-20\n{}\n{}\n",
        "COMMITTEE\n{}\n{}\nGARDENERS\n{}\n{}\n",
        "Gardeners\n" + LIST,
        "St Sample's Church\n\n" + LIST,
        "Riverside Growers\n" + LIST,
        "{}, {}, {}, {}",
        "Name,Status\n{},Active\n{},Active\nNorth,\n{},Active\n{},Active\n",
        "Member no,Name\n71,{}\n52,{}\n93,{}\n14,{}\n4,members\n",
        "Team 1\n{}\n{}\nTeam 2\n{}\n{}\n",
        "== Mill ==\n{}\n{}\n[Meadow]\n{}\n----\n{}\n",
        "I\n{}\nJ\n{}\nK-L\n{}\n{}\n",
        "1. {}\n2. {}\n3) {}\n4. {}\n5.\n6.\n",
        "- {}\n• {}\n* {}\n- {}\n",
        "{}\n\n{}\n\n{}\n\n{}\n",
        "{}\n{}\n\n{}\n{}\n",
        "Name,Email\nViolins,\n{},i@example.org\n{},j@example.org\n,\nCellos,\n{},k@example.org\n{},\n",
        "{},\n{},j@example.org\n{},k@example.org\n{},l@example.org\n",
    ],
)
def test_titles_in_a_list_are_not_people(read, content):
    assert read(content.format(*NAMES)).names == NAMES


@pytest.mark.parametrize("name", ["Total", "Cy", "Ann Ward", "Nimi", "Mel", "Bo Church"])
def test_an_unusual_name_within_a_list_is_kept(read, name):
    assert read(f"Ida Test\n{name}\nJo Trial\nKai Mock\n").names == ["Ida Test", name, "Jo Trial", "Kai Mock"]


def test_a_first_line_that_could_be_either_is_asked_about(read):
    content = "Green Fingers\n\n" + LIST
    with pytest.raises(UnclearLayout, match=r"Green Fingers.*--header-row 1"):
        read(content)
    assert read(content, header_row=1).names == NAMES
    assert read(content, header_row=0).names == ["Green Fingers", *NAMES]


def test_a_doubtful_line_is_kept_and_pointed_out(read):
    people = read("Ida Test\nJo Trial\n\nCellos\nKai Mock\nLu Dummy\n")
    assert "Cellos" in people.names and [remark.who for remark in people.warnings] == ["Cellos"]
