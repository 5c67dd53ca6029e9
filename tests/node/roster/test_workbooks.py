import io
import zipfile

import pytest

from node.lists.files import workbooks
from node.lists.reading import UnclearLayout
from selection import Refusal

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
    assert "leading zero" in people.notes[0]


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
