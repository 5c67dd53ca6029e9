import csv
import io

import pytest

from node.roster.spreadsheet import to_csv

NAMES = ["=1+1", "+SUM(A1)", "-2", "@cmd", "Ann;=1+1", "'t Hooft", 'Zoë "Z" Test, Jr', "'=quoted"]


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_is_a_formula_whichever_separator_the_program_expects(separator):
    text = to_csv(["=name"], [[name] for name in [*NAMES, "\t=1", " =1"]]).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_phones_stay_text_and_numbers_stay_numbers():
    assert to_csv(["a", "b", "c", "d"], [["07700900001", "+447700900002", -3, None]]) == (
        b"\xef\xbb\xbfa,b,c,d\r\n'07700900001,'+447700900002,-3,\r\n"
    )


def test_the_reader_gets_back_what_was_written(read):
    phones = [f"{'+44' if index % 2 else '0'}770090000{index}" for index in range(len(NAMES))]
    people = read(to_csv(["Name", "Phone"], zip(NAMES, phones, strict=True)))
    assert (people.names, people.phones) == (NAMES, phones)
