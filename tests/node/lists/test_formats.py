"""Old code pages, vCards and web pages."""

import pytest

from node.lists.reading import UnclearLayout
from selection import Refusal


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Þóra Prófsdóttir, Søren Prøve, João Teste"),
        ("cp1250", "Łukasz Przykład, Michał Wąs"),
        ("cp1250", "Jiří Zkouška, Věra Příkladová"),
        ("cp1250", "Ivana Probić, Đuro Uzorčić"),
        ("cp850", "Jürgen Müster, René Exemple"),
        ("cp1254", "Yağmur Sınama, Şule Kurgu, Tuğba Yapıntı"),
        ("cp1257", "Gabrielė Bandytė, Žilvinas Mėginys, Jūratė Testienė"),
        ("cp1257", "Jānis Paraudziņš, Līga Mēģina"),
        ("cp1251", "Анна Примерова, Борис Образцов, Мария Тестова"),
        ("koi8_r", "Анна Примерова, Борис Образцов, Мария Тестова"),
        ("cp1253", "Μαρία Δοκιμή, Νίκος Δείγμας"),
        ("cp1255", "יעל ניסיון, אבי בדיקה, רות מדגם"),
        ("cp1256", "سارة تجربة, عمر اختبار"),
        ("cp874", "สมชาย ทดสอบ, มาลี ตัวอย่าง"),
        ("cp932", "見本 太郎, 例田 はなこ, 山田 さくら"),
        ("gb18030", "张试验, 周虚构, 孙例子"),
        ("cp950", "張試驗, 林虛構, 吳例子"),
        ("cp949", "김시험, 박가상, 최예시"),
    ],
)
def test_a_code_page_is_guessed_and_announced(read, page, names):
    padding = "".join(f"Test{number}\n" for number in range(300))
    people = read(f"name\n{padding}{names.replace(', ', chr(10))}\n".encode(page))
    assert people.names[300:] == names.split(", ")
    assert "--encoding" in str(people.notes[0])


def test_two_likely_code_pages_are_both_shown(read):
    content = "name\nAgnė Test\nEglė Test\nDaivė Test\nUgnė Test\n".encode("cp1257")
    with pytest.raises(UnclearLayout, match="--encoding") as refusal:
        read(content)
    assert "Agnė" in str(refusal.value) and "Agnë" in str(refusal.value)
    assert read(content, encoding="cp1257").names[0] == read(content, country="LT").names[0] == "Agnė Test"


def card(version: str, *lines: str) -> str:
    return "\r\n".join(["BEGIN:VCARD", f"VERSION:{version}", *lines, "END:VCARD", ""])


CARDS = {
    "2.1": card(
        "2.1",
        "N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=54=65=73=74;=5A=6F=C3=\r\n=AB;;;",
        "TEL;WORK;FAX:020 7946 0001",
        "TEL;CELL:+44 7700 900001",
        "PHOTO;ENCODING=BASE64;JPEG:/9j/4AAQ\r\n SkZJRg==\r\n",
        "AGENT:\r\n" + card("2.1", "FN:Lu Dummy", "EMAIL:l@example.org").strip(),
        "EMAIL;PREF;INTERNET:z@example.org",
    ),
    "Outlook": card(
        "2.1", "FN;CHARSET=Windows-1252:Zoë Test", "TEL;VOICE:+44 7700 900001", "EMAIL:z@example.org"
    ).encode("cp1252"),
    "3.0": card(
        "3.0",
        "FN:Zoë\r\n  Test",
        "item1.EMAIL;type=INTERNET:old@example.org",
        "item2.EMAIL;type=INTERNET;type=pref:z@example.org",
        "a line that is broken",
        "tel;type=CELL,VOICE:+44 7700 900001",
    ).encode("utf-16"),
    "4.0": card(
        "4.0", "FN:Zoë Test", 'TEL;VALUE=uri;TYPE="voice,cell":tel:+44 7700 900001;ext=2', "EMAIL:z@example.org"
    )
    + card("4.0", "KIND:group", "FN:Family"),
}


@pytest.mark.parametrize("version", CARDS)
def test_vcards(read, version):
    people = read(CARDS[version])
    assert (people.names, people.emails, people.phones) == (["Zoë Test"], ["z@example.org"], ["+44 7700 900001"])
    assert ("Family" in "".join(map(str, people.notes))) == (version == "4.0")


def test_vcards_with_little_in_them(read):
    people = read(card("3.0", "FN:Test\\, Ida") + card("4.0", "FN:Jo Trial", "DEATHDATE:20190101") + card("3.0", "N:"))
    assert (people.names, people.statuses) == (["Test, Ida", "Jo Trial"], ["active", "ineligible"])
    with pytest.raises(Refusal, match="'Jo Trial' is cut short"):
        read(card("3.0", "FN:Ida Test") + "BEGIN:VCARD\nFN:Jo Trial\n")


ROWS = (
    "<tr><td>Zo&euml;&nbsp;<b>Test</b><td>z@example.org<tr><td>Jo\n Trial<td><a href='mailto:j@example.org'>Email</a>"
)
PAGES = {
    "bare": f"<table><tr><th>Name<th>Email{ROWS}",
    "nested": "<!DOCTYPE html><style>td{}</style><table><tr><td>Menu<td>"
    f"<TABLE><tr><td colspan=2>Our club<tr><th>Name<th>Email<script>x</script>{ROWS}</TABLE></table>",
    "spans": "<div><table><tr><th>Ward<th>Name<th>Email<tr><td rowspan=2>North<td>Zoë Test<td>z@example.org"
    "<tr><td>Jo Trial<td>j@example.org<br>w@example.org</table>",
    "declared": f"<meta charset=iso-8859-1><table><tr><th>Name<th>Email{ROWS}".replace("&euml;", "ë").encode("cp1252"),
    "single file": "MIME-Version: 1.0\nContent-Type: text/html; charset=utf-8\n"
    f"Content-Transfer-Encoding: quoted-printable\n\n<table><tr><th>Na=\nme<th>Email{ROWS.replace('=', '=3D')}",
    "Excel's XML": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>'
    + "".join(
        f'<Row><Cell><Data>{name}</Data></Cell><Cell ss:Index="3"><Data>{email}</Data></Cell></Row>'
        for name, email in [("Name", "Email"), ("Zoë Test", "z@example.org"), ("Jo Trial", "j@example.org")]
    )
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("page", PAGES)
def test_web_pages(read, page):
    people = read(PAGES[page])
    assert (people.names, people.emails) == (["Zoë Test", "Jo Trial"], ["z@example.org", "j@example.org"])


def test_a_page_with_two_tables_of_people_or_none(read):
    content = PAGES["bare"] + "</table><table><tr><th>Name<tr><td>Kai Mock</table>"
    with pytest.raises(UnclearLayout, match="--sheet"):
        read(content)
    assert read(content, sheet="table 2").names == ["Kai Mock"]
    with pytest.raises(Refusal, match="not a table"):
        read("<html><body><p>Please sign in</p></body></html>")
