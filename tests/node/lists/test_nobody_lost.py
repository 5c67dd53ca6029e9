"""Layouts and cells in which people used to go missing, or could be counted twice."""

import pytest

from node.lists.reading import UnclearLayout

EVERYONE = [("Ida Test", "i@example.org"), ("Jo Trial", "j@example.org"), ("Kai Mock", "k@example.org")]
IDA, JO, KAI = (",".join(person) for person in EVERYONE)


def found(people) -> list[tuple[str, str]]:
    return sorted(zip(people.names, people.emails, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        f"Name,Email,,Name,Email\n{IDA},,{KAI}\n{JO},,,\n",
        f"Name,Email,Name,Email,Name,Email\n{IDA},{JO},{KAI}\n",
        f"No.,Name,Email,No.,Name,Email\n1,{IDA},3,{KAI}\n2,{JO},4,,\n",
        f"North,,South,\nName,Email,Name,Email\n{IDA},{JO}\n,,{KAI}\n",
        f"Name 1,Email 1,Name 2,Email 2\n{IDA},{JO}\n{KAI}\n",
        f"Name,Email,Name.1,Email.1\n{IDA},{JO}\n{KAI}\n",
        f"Vorname,Name,E-Mail,Vorname,Name,E-Mail\n{IDA},{JO}\n{KAI}\n".replace(" ", ","),
        "Email,Name,Email,Name\ni@example.org,Ida Test,k@example.org,Kai Mock\nj@example.org,Jo Trial,,\n",
        f"{IDA},{KAI}\n{JO},,\n",
        "Ida Test <i@example.org>, Jo Trial <j@example.org>, Kai Mock <k@example.org>",
        "To: \"Ida Test\" <i@example.org>; 'Jo Trial' <j@example.org>;\n"
        "Cc: Kai Mock <K@example.org>\nSubject: Hello, all\n",
        "Ida Test <i@example.org>; Jo\n Trial <j@example.org>; Kai Mock\n <k@example.org>\n",
        "Ida Test <i@example.org>,\nJo Trial <j@example.org>,\nKai Mock <k@example.org>\n",
        "Ida Test (i@example.org); Jo Trial [mailto:j@example.org]; k@example.org (Kai Mock)",
        "=?utf-8?q?Ida_Test?= <i@example.org>, Jo Trial<j@example.org>,Kai Mock <k@example.org<mailto:k@example.org>>",
        "Ida Test - i@example.org\nJo Trial j@example.org\n3. Kai Mock: k@example.org 07700 900003\n",
        f"Name,Email\n{IDA}\nj@example.org,Jo Trial\n{KAI}\n",
        f"Name,Email,Emergency contact name,Emergency email\n{IDA},Lu Dummy,l@example.org\n{JO},,\n{KAI},,\n",
        f"Display name,Name,Email\nIda Test,{IDA}\nJo Trial,{JO}\nKai Mock,{KAI}\n",
        f"Member,,Next of kin,\nName,Email,Name,Email\n{IDA},Lu Dummy,l@example.org\n{JO},,\n{KAI},,\n",
    ],
)
def test_everyone_is_found(read, content):
    assert found(read(content)) == EVERYONE


def test_recipients_with_commas_and_without_addresses(read):
    people = read('Test, Ida <i@example.org>; Trial, Jo; k@example.org; "l@example.org" <l@example.org>; "Mock; Kai"')
    assert people.names == ["Test, Ida", "Trial, Jo", "", "", "Mock; Kai"]
    assert people.emails == ["i@example.org", "", "k@example.org", "l@example.org", ""]
    assert read("Test, Ida; Trial, Jo; Mock, Kai").names == ["Test, Ida", "Trial, Jo", "Mock, Kai"]
    assert read("Test, Ida <i@example.org>\nTrial, Jo <j@example.org>\n").names == ["Test, Ida", "Trial, Jo"]
    assert len(read("i@example.org j@example.org, k@example.org; l@example.org")) == 4
    assert len(read("; ".join(f"Test, Ida{n} <i{n}@example.org>" for n in range(5000)))) == 5000


def test_each_table_has_its_own_statuses_and_chosen_columns(read):
    content = "Name,Mail,Status,Name,Mail,Status\nIda Test,i@example.org,left,Jo Trial,j@example.org,active\n"
    for layout in ({}, {"name": "A", "email": 2}, {"status": "Status"}):
        people = read(content, **layout)
        assert (found(people), people.statuses) == (EVERYONE[:2], ["ineligible", "active"])
    assert read("Name,Name\nIda Test,Jo Trial\nKai Mock,\n").names == ["Ida Test", "Kai Mock", "Jo Trial"]


@pytest.mark.parametrize(
    "content",
    [
        "Name,Email,Member,E-mail\nIda Test,i@example.org,Jo Trial,j@example.org\n",
        "Adult 1 name,Adult 1 email,Adult 2 name,Adult 2 email\nIda Test,i@example.org,Jo Trial,j@example.org\n",
        "Member 1,Member 2,Email\nIda Test,Jo Trial,home@example.org\n",
        "Ida Test,Jo Trial\nKai Mock,Lu Dummy\n",
    ],
)
def test_two_columns_of_names_are_asked_about(read, content):
    with pytest.raises(UnclearLayout, match="--side-by-side"):
        read(content)
    assert {"Ida Test", "Jo Trial"} <= set(read(content, side_by_side="yes").names)
    assert "Jo Trial" not in read(content, side_by_side="no", name="A").names


@pytest.mark.parametrize(
    ("cells", "email", "phone"),
    [
        (",i@example.org,,", "i@example.org", ""),
        ("i at example,I@example.org,,", "i@example.org", ""),
        ("none,,n/a,020 7946 0001", "", "020 7946 0001"),
        (",,ask Jo,020 7946 0001", "", "020 7946 0001"),
        (",,0000000,020 7946 0001", "", "020 7946 0001"),
        ("i@example,,07700 900001,", "", "07700 900001"),
        ("ida test@example.org,,07700 900001,", "", "07700 900001"),
        ("07700 900001,,i@example.org,", "i@example.org", "07700 900001"),
        *(
            (f'"i@example.org{between}w@example.org",,,', "i@example.org", "")
            for between in (";", ", ", " / ", "\n", " or ")
        ),
        ("old@example; i@example.org (home),,,", "i@example.org", ""),
        *(
            (f',,"07700 900001{between}020 7946 0001",', "", "07700 900001")
            for between in (", ", "/", "\n", " ", " or ")
        ),
        (",,M: 07700 900001 H: 020 7946 0001,", "", "07700 900001"),
        (",,07700 900001 (evenings),", "", "07700 900001"),
        (",,0171/3920001,", "", "0171/3920001"),
        (",,+44 (0)20 7946 0001,", "", "+44 (0)20 7946 0001"),
    ],
)
def test_the_first_valid_detail_is_listed(read, cells, email, phone):
    people = read(
        f"Name,Email,Work e-mail,Mobile,Home phone\nIda Test,{cells}\n"
        "Jo Trial,j@example.org,x@example.org,07700 900002,020 7946 0002\n"
    )
    assert (people.names[0], people.emails[0], people.phones[0]) == ("Ida Test", email, phone)


def test_somebody_elses_number_is_not_taken(read):
    people = read(
        "Name,Phone,Fax,Emergency phone,Partner's email\nIda Test,,020 7946 0001,07700 900009,p@example.org\n"
    )
    assert (people.emails, people.phones) == ([""], [""])


def test_a_couple_in_one_cell_is_pointed_out(read):
    assert "two people" in str(read("Name,Email\nIda & Jo Test,home@example.org\n").warnings[0].reason)


@pytest.mark.parametrize(
    "rows",
    [
        "Ida Test,i@example.org,w@example.org,\nIda Test,w@example.org,,",
        "Ida Test,w@example.org,,\nIda Test,i@example.org; W@example.org,,",
        "Ida Test,i@example.org,w@example.org,\nIda Test,w@example.org,i@example.org,",
        ",w@example.org,,\nIda Test,i@example.org,w@example.org,",
        "Ida Test,,,07700 900001 / 020 7946 0001\nIda Test,,,+44 20 7946 0001",
        "Ida Test,i@example,,07700 900001\nIda Test,i@example.org,,07700 900001",
    ],
)
def test_a_second_detail_counts_nobody_twice(read, rows):
    header = "Name,Email,Email 2,Phone\n"
    assert read(header + rows, country="GB").names == ["Ida Test"]


@pytest.mark.parametrize(("one", "other"), [("i@example.org", "w@example.org"), ("07700 900001", "020 7946 0001")])
def test_a_member_keeps_their_id_when_their_details_change_places(roster, load, one, other):
    heading = "Email" if "@" in one else "Phone"
    load(f"Name,{heading},{heading} 2\nIda Test,{one},{other}\n")
    before = roster.search(limit=None)[0]
    report = load(f"Name,{heading},{heading} 2\nIda Test,{other},{one}\n", remove_missing=True)
    assert roster.search(limit=None)[0] == before and "keeps the address or number" in str(report.warnings[0].reason)


def test_a_shared_spare_does_not_join_two_people(read):
    rows = ["Ida Test,07700 900001", "Ida Test,07700 900002", "Jo Test,"]
    assert len(read("Name,Mobile,Landline\n" + "".join(f"{row},020 7946 0001\n" for row in rows))) == 3


def test_details_under_loose_headings(read):
    people = read("Name,Contact\nIda Test,i@example.org\nJo Trial,07700 900002\nKai Mock,07700 900003\n")
    assert (people.emails, people.phones) == (["i@example.org", "", ""], ["", "07700 900002", "07700 900003"])
    assert read("Name,Mobile,Home\nIda Test,07700 900001,\nJo Trial,,020 7946 0002\n").phones[1] == "020 7946 0002"


def test_a_remark_in_place_of_an_address_costs_nobody_their_place(read):
    people = read(f"Name,Email\n{IDA}\nJo Trial,ask his son\n")
    assert people.names == ["Ida Test", "Jo Trial"] and "ask his son" in str(people.warnings[0].reason)
