from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from node.lists.reading import Layout, People, read_people
from node.roster.importing import ImportReport, import_people
from node.roster.store import Roster
from node.system.workbook_process import parse_workbook


def worded(remarks) -> list[tuple[int | None, str, str]]:
    return [(row, who, str(reason or "")) for row, who, reason in remarks]


@pytest.fixture
def read(tmp_path: Path) -> Callable[..., People]:
    def read(content: str | bytes, **layout) -> People:
        path = tmp_path / "people.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_people(path, Layout(**layout), parse_workbook=parse_workbook)

    return read


@pytest.fixture
def roster(tmp_path: Path) -> Iterator[Roster]:
    with Roster(tmp_path / "roster.sqlite", "north") as opened:
        yield opened


@pytest.fixture
def load(roster: Roster, read) -> Callable[..., ImportReport]:
    def load(content: str, layout: dict | None = None, **options) -> ImportReport:
        return import_people(roster, read(content, country=roster.country(), **layout or {}), **options)

    return load
