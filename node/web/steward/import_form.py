"""The choices on an import's preview: what was chosen, and what there is to choose from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from node.lists.kinds import ListKind
from node.lists.layout import ROLES, Layout, UnclearLayout, column_letter
from node.web.kinds import PageKind
from node.web.visit import Visit, whole
from protocol.words.findings import Finding, Obstacle

_MEANS = "means:"  # Starts the name of a field that says what one of the file's status words means.
_RULE = "rule:"  # Likewise for what a yes in a column means. Its letter follows.
_AS_GIVEN = ("encoding", "separator", "sheet", "identify_by", "number_scope", "hidden_rows", "side_by_side")
_MOST_COLUMNS, _MOST_WORDS = 100, 40

Options = Mapping[str, str]


def options_of(visit: Visit) -> Options:
    fields = visit.form.fields
    return {name: visit.field(name) for name in fields if name not in ("token", "do", "seen") and visit.field(name)}


def digest(options: Options) -> str:
    return hashlib.sha256(ascii(sorted(options.items())).encode()).hexdigest()


def layout_of(options: Options, country: str) -> Layout:
    if (header_row := whole(options.get("header_row", ""))) is None and "header_row" in options:
        raise Obstacle(PageKind.HEADER_ROW_NOT_WHOLE)
    chosen: dict[str, Any] = {name: options.get(name) for name in _AS_GIVEN}
    for role in options.keys() & ROLES:
        chosen[role] = "" if (column := whole(options[role])) is None else column
    rules = _starting(options, _RULE) | {options[rule]: rule for rule in ("require", "exclude") if rule in options}
    meanings = _starting(options, _MEANS)
    return Layout(header_row=header_row, status_values=meanings, column_rules=rules, country=country, **chosen)


@dataclass(frozen=True)
class Top:
    """The first rows of the file, and a label for each column from its heading or its first cell."""

    rows: list[list[str]]
    letters: list[str]
    labels: list[str]

    @classmethod
    def of(cls, top_rows: list[list[str]], header_row: int) -> Self:
        width = min(_MOST_COLUMNS, max(map(len, top_rows), default=0))
        rows = [([cell[:40] for cell in row] + [""] * width)[:width] for row in top_rows[: header_row + 4]]
        headings = rows[max(0, header_row - 1)] if rows else []
        letters = [column_letter(index) for index in range(width)]
        labels = [f"{letter}: {heading}".removesuffix(": ") for letter, heading in zip(letters, headings, strict=True)]
        return cls(rows, letters, labels)


@dataclass(frozen=True)
class Questions:
    """The controls that only some files need. One that has been answered stays, so that its answer is sent again."""

    status_words: list[str]
    ruled_columns: list[str]
    hidden_rows: bool
    side_by_side: bool

    @classmethod
    def of(cls, options: Options, unclear: UnclearLayout | None, notes: Sequence[Finding]) -> Self:
        asked = {unclear.option: unclear.choices} if unclear else {}
        words = [*_starting(options, _MEANS), *asked.get("status_values", [])[:_MOST_WORDS]]
        has_sides = any(note.kind in (ListKind.ALL_SIDES_READ, ListKind.FIRST_SIDE_READ) for note in notes)
        return cls(
            status_words=[word for word in dict.fromkeys(words) if word],
            ruled_columns=list(dict.fromkeys([*_starting(options, _RULE), *asked.get("column_rules", [])])),
            hidden_rows="hidden_rows" in {*options, *asked},
            side_by_side=has_sides or "side_by_side" in {*options, *asked},
        )


def _starting(options: Options, prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): value for name, value in options.items() if name.startswith(prefix)}
