"""Which column is taken for what."""

import pytest

from node.lists.reading import UnclearLayout


@pytest.mark.parametrize(
    ("header", "cells", "name"),
    [
        ("Nombre;Apellido 1;Apellido 2", "Eva;Falsa;Prueba", "Eva Falsa Prueba"),
        ("Apellido paterno;Apellido materno;Nombre(s)", "Falsa;Prueba;Eva", "Eva Falsa Prueba"),
        ("Voornaam;Tussenvoegsel;Achternaam", "Eva;van der;Proef", "Eva van der Proef"),
        ("Фамилия;Имя;Отчество", "Тестова;Ева;Ивановна", "Ева Ивановна Тестова"),
        ("Прізвище;Ім'я", "Тестова;Єва", "Єва Тестова"),
        ("Adı;Soyadı", "Eda;Deneme", "Eda Deneme"),
        ("Vezetéknév;Keresztnév", "Minta;Éva", "Éva Minta"),
        ("Imię i nazwisko", "Ewa Testowa", "Ewa Testowa"),
        ("Nom et prénom", "Essai Eve", "Essai Eve"),
        ("Όνομα;Επώνυμο", "Εύα;Δοκιμή", "Εύα Δοκιμή"),
        ("שם;שם משפחה", "חוה;ניסיון", "חוה ניסיון"),
        ("نام;نام خانوادگی", "حوا;نمونه", "حوا نمونه"),
        ("नाम;उपनाम", "ईवा;नमूना", "ईवा नमूना"),
        ("ชื่อ;นามสกุล", "อีวา;ทดสอบ", "อีวา ทดสอบ"),
        ("성;이름", "김;시험", "김 시험"),
        ("名;姓", "試子;例田", "例田 試子"),
        ("Name (First);Name (Last)", "Eve;Test", "Eve Test"),
        ("Prénom / First name;Nom / Last name", "Eve;Test", "Eve Test"),
        ("First name / Surname", "Eve Test", "Eve Test"),
        ("Name;Surname", "Eve Test;Test", "Eve Test"),
        ("Enw llawn;Town", "Efa Prawf;Upper Sample", "Efa Prawf"),
        ("Name on the list?;Who are you?", "No;Eve Test", "Eve Test"),
        ("Volunteer;Known as", "Yes;Eve Test", "Eve Test"),
        ("Company name;Username;Contact", "Sample Works;eve1;Eve Test", "Eve Test"),
    ],
)
def test_names_under_many_headings(read, header, cells, name):
    people = read(f"{header};E-mail\n{cells};e@example.org\n")
    assert (people.names, people.emails, people.statuses) == ([name], ["e@example.org"], ["active"])


@pytest.mark.parametrize(
    "heading", ["Telefon (privat)", "Tél. portable", "Nr telefonu", "Моб. телефон", "携帯番号", "Rhif ffôn", "Cell #"]
)
def test_phone_numbers_under_many_headings(read, heading):
    assert read(f"Name;Account;{heading}\nEve Test;01234567890;07700 900001\n").phones == ["07700 900001"]


def test_two_unknown_columns_of_words_are_asked_about(read):
    content = "Enw cyntaf,Cyfenw,Email\nEfa,Prawf,e@example.org\n"
    with pytest.raises(UnclearLayout, match="--first-column"):
        read(content)
    assert read(content, first="A", last="B").names == ["Efa Prawf"]


@pytest.mark.parametrize(
    ("heading", "numbers"),
    [("ID", "1 2 3"), ("Number", "0 1 2"), ("Ref", "3 1 2"), ("ID", "1 2 4"), ("#", "1 2 3"), ("ID", "51. 52. 53.")],
)
def test_row_numbers_identify_nobody(roster, load, heading, numbers):
    def numbered(names: str) -> str:
        return f"{heading},Name\n" + "".join(
            f"{n},{x} Test\n" for n, x in zip(numbers.split(), names.split(), strict=False)
        )

    load(numbered("Jo Kai"))
    before = set(roster.search(limit=None)[0])
    load(numbered("Ida Jo Kai"))
    after = set(roster.search(limit=None)[0])
    assert before < after and [member.name for member in after - before] == ["Ida Test"]


def test_real_numbers_still_identify(read):
    assert read("ID,Name\n4071,Ida Test\n213,Jo Test\n").identifiers == ["number:4071", "number:213"]
    for layout in ({"number": "ID"}, {"identify_by": "number"}):
        assert read("ID,Name\n1,Ida Test\n2,Jo Test\n", **layout).identifiers == ["number:1", "number:2"]


def test_member_numbers_that_turn_out_to_count_rows_double_nobody(roster, load):
    load("Member no,Name\n1,Jo Trial\n2,Kai Mock\n3,Lu Dummy\n")
    before = set(roster.search(limit=None)[0])
    for _ in range(2):
        report = load("Member no,Name\n1,Ida Test\n2,Jo Trial\n3,Kai Mock\n4,Lu Dummy\n", remove_missing=True)
        after = set(roster.search(limit=None)[0])
        assert before < after and [member.name for member in after - before] == ["Ida Test"]
        assert "matched by name" in str(report.notes[0])
