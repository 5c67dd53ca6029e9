import io
import zipfile

import pytest
import xlwt

from node.lists.files import workbooks
from node.lists.reading import UnclearLayout
from selection import Refusal
from tests.node.roster.conftest import worded

ROWS = [["Club members"], [], ["Name", "Phone", "Member number"], ["Zoë Test", "07700 900001", 7]]
OFFICE = "http://schemas.openxmlformats.org"


def zipped(files: dict[str, str]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def xlsx(extra_row: str = "", **sheets: list[list]) -> bytes:
    def cell(place: str, value: object) -> str:
        inner = f' t="inlineStr"><is><t>{value}</t></is>' if isinstance(value, str) else f"><v>{value}</v>"
        return f'<c r="{place}"{inner}</c>'

    def row(number: int, values: list) -> str:
        return (
            f'<row r="{number}">{"".join(cell(f"{c}{number}", v) for c, v in zip("ABC", values, strict=False))}</row>'
        )

    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    links = "".join(
        f'<Relationship Id="{name}" Type="{OFFICE}/officeDocument/2006/relationships/worksheet" '
        f'Target="worksheets/{name}.xml"/>'
        for name in sheets
    )
    files = {
        "_rels/.rels": f'<Relationships><Relationship Id="book" Target="xl/workbook.xml" '
        f'Type="{OFFICE}/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{OFFICE}/officeDocument/2006/relationships">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
    }
    for name, rows in sheets.items():
        data = "".join(row(number, values) for number, values in enumerate(rows, 1))
        files[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{data}{extra_row}</sheetData></worksheet>"
    return zipped(files)


def ods(rows: list[list]) -> bytes:
    def cell(value: object) -> str:
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="Members">{table}</table:table>',
        }
    )


@pytest.mark.parametrize("content", [xlsx(Notes=[["Read me"]], Members=ROWS), ods(ROWS)], ids=["xlsx", "ods"])
def test_a_workbook_is_read_whatever_its_file_is_called(read, content):
    people = read(content)
    assert (people.names, people.phones, people.numbers, people.rows) == (["Zoë Test"], ["07700 900001"], ["7"], [4])


def test_the_steward_chooses_between_two_sheets_of_people(read):
    content = xlsx(Current=ROWS, Former=[["Name", "Phone"], ["Bo Test", 7700900002]])
    with pytest.raises(UnclearLayout, match="--sheet") as refusal:
        read(content)
    assert refusal.value.choices == ["Current", "Former"]
    people = read(content, sheet="former")
    assert people.phones == ["7700900002"]
    assert "leading zero" in str(people.notes[0])


def test_a_tiny_file_of_billions_of_cells_is_refused(read):
    with pytest.raises(Refusal, match="too many cells"):
        read(xlsx('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', Members=ROWS))


def test_a_zip_bomb_is_refused_unopened(read, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(Refusal, match="unpacks to over 1 MB"):
        read(xlsx(" " * 2_000_000, Members=ROWS))


@pytest.mark.parametrize(
    "content", [xlsx(Members=ROWS)[:200], zipped({"letter.txt": "Dear Ann"})], ids=["cut", "other"]
)
def test_other_archives_are_refused(read, content):
    with pytest.raises(Refusal, match="damaged"):
        read(content)


STAFF = [["Name", "Status"], ["Ida Test", "Active"], ["Jo Trial", "Active"]]


def edited(content: bytes, old: str, new: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in files.values())
    return zipped({name: new.join(text.rsplit(old, 1)) for name, text in files.items()})


def xls(hidden: bool = False, error: bool = False) -> bytes:
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Members", cell_overwrite_ok=True)
    for row, values in enumerate(STAFF):
        for at, value in enumerate(values):
            sheet.write(row, at, value)
    sheet.row(2).hidden = hidden
    if error:
        sheet.row(2).set_cell_error(1, "#N/A!")
    book.save(content)
    return content.getvalue()


HIDDEN = {
    "xlsx": edited(xlsx(Members=STAFF), '<row r="3">', '<row r="3" hidden="true">'),
    "ods": edited(ods(STAFF), "<table:table-row>", '<table:table-row table:visibility="filter">'),
    "xls": xls(hidden=True),
    "html": "<table><tr><td>Name<tr><td>Ida Test<tr style='display: none'><td>Jo Trial</table>",
}


@pytest.mark.parametrize("kind", HIDDEN)
def test_hidden_people_are_asked_about(read, kind):
    with pytest.raises(UnclearLayout, match=r"'Jo Trial' in row 3.*--hidden-rows"):
        read(HIDDEN[kind])
    assert read(HIDDEN[kind], hidden_rows="read").names == ["Ida Test", "Jo Trial"]
    people = read(HIDDEN[kind], hidden_rows="skip")
    assert (people.names, worded(people.skipped)) == (["Ida Test"], [(3, "Jo Trial", "is hidden or filtered out")])


def test_hidden_rows_without_people_need_no_answer(read):
    assert (
        len(read(xlsx('<row r="4" hidden="1"><c r="A4"><v>0</v></c></row><row r="5" hidden="1"/>', Members=STAFF))) == 2
    )


ACTIVE_IN_XLSX = ' t="inlineStr"><is><t>Active</t></is>'
ERRORS = {
    "xlsx": edited(xlsx(Members=STAFF), ACTIVE_IN_XLSX, ' t="e"><f>NA()</f><v>#N/A</v>'),
    "never calculated": edited(xlsx(Members=STAFF), ACTIVE_IN_XLSX, "><f>NA()</f><v/>"),
    "ods": edited(
        ods(STAFF), '"string"><text:p>Active', '"string" office:string-value="" table:formula="of:=NA()"><text:p>#N/A'
    ),
    "xls": xls(error=True),
}


@pytest.mark.parametrize("kind", ERRORS)
def test_a_failed_formula_is_no_status(read, kind):
    with pytest.raises(UnclearLayout, match="Row 3 says '#N") as refusal:
        read(ERRORS[kind])
    assert read(ERRORS[kind], status_values={refusal.value.choices[0]: "ineligible"}).statuses == [
        "active",
        "ineligible",
    ]


def test_a_status_merged_down_covers_everyone_beside_it(read):
    content = xlsx(Members=[STAFF[0], ["Ida Test", "Lapsed"], ["Jo Trial"]])
    merged = edited(content, "</sheetData>", '</sheetData><mergeCells><mergeCell ref="B2:B3"/></mergeCells>')
    assert read(merged).statuses == ["ineligible"] * 2


LOCKED = {
    # The stream that holds the workbook is renamed, as in the container that an encrypted xlsx comes in.
    "xlsx": xls().replace("Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le")),
    # The record after the first becomes FILEPASS.
    "xls": xls().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00", 1),
    "ods": edited(
        ods(STAFF), "<manifest:manifest/>", "<manifest:manifest><manifest:encryption-data/></manifest:manifest>"
    ),
}


@pytest.mark.parametrize("kind", LOCKED)
def test_a_locked_workbook_is_refused_as_locked(read, kind):
    with pytest.raises(Refusal, match="locked with a password") as refusal:
        read(LOCKED[kind])
    assert "damaged" not in str(refusal.value).rpartition(".csv")[2]
