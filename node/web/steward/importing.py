"""Uploading a roster, seeing what it would change, and confirming."""

import asyncio
import hashlib
import secrets
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from node.lists.layout import ROLES, column_letter
from node.lists.reading import Layout, People, UnclearLayout, read_people
from node.roster.importing import ImportReport, import_people
from node.roster.store import Roster
from node.web.kinds import PageKind
from node.web.visit import Visit, go_to, page
from protocol.words.findings import finding_of, found
from selection.errors import Refusal

ROSTER_BYTES = 50_000_000
_KEPT_SECONDS = 3600
_MEANS = "means:"  # Starts the name of a field that says what one of the file's status words means.
_RULE = "rule:"  # Likewise for what a yes in a column means. Its letter follows.
_AS_GIVEN = ("encoding", "separator", "sheet", "identify_by", "number_scope", "hidden_rows", "side_by_side")
_MOST_COLUMNS = 100


@dataclass(frozen=True)
class _Upload:
    id: str
    name: str
    content: bytes
    expiry: asyncio.TimerHandle


class Importing:
    """Holds the latest upload, in memory only, until it is confirmed, put away or an hour old."""

    def __init__(self) -> None:
        self._upload: _Upload | None = None

    def routes(self) -> list[Route]:
        return [page("/import", self._show, self._take, ROSTER_BYTES), page("/import/{id}", self._preview, self._act)]

    async def _show(self, visit: Visit) -> Response:
        return visit.render("steward/upload.html", largest=ROSTER_BYTES)

    async def _take(self, visit: Visit) -> Response:
        if not visit.form.file:
            raise Refusal("No file came, or it is empty. Choose the file that lists your members.")
        self._forget()
        expiry = asyncio.get_running_loop().call_later(_KEPT_SECONDS, self._forget)
        self._upload = _Upload(secrets.token_hex(8), visit.form.file_name, visit.form.file, expiry)
        return go_to(f"/import/{self._upload.id}")

    def _forget(self) -> None:
        if self._upload:
            self._upload.expiry.cancel()
        self._upload = None

    def _held(self, visit: Visit) -> _Upload | None:
        return self._upload if self._upload and self._upload.id == visit.request.path_params["id"] else None

    async def _preview(self, visit: Visit) -> Response:
        if (upload := self._held(visit)) is None:
            visit.problem, visit.status_code = found(PageKind.UPLOAD_GONE), 410
            return await self._show(visit)
        options = _options(visit)
        facts: dict[str, Any] = {"people": None, "report": None, "unclear": None, "options": options}
        try:
            people, report = await visit.with_roster(
                lambda roster: _import(visit, roster, upload, options, dry_run=True)
            )
            facts |= {"people": people, "report": report} | _columns(people.top_rows, people.header_row)
        except UnclearLayout as unclear:
            visit.problem = finding_of(unclear)
            facts |= {"unclear": unclear} | _columns(unclear.top_rows, unclear.header_row)
        except Refusal as refusal:
            visit.problem, visit.status_code = finding_of(refusal), 400
            if not options and not isinstance(refusal, _ListsNobody):
                self._forget()
                return await self._show(visit)
            facts |= _columns(refusal.top_rows if isinstance(refusal, _ListsNobody) else [], 1)
        words = [name.removeprefix(_MEANS) for name in options if name.startswith(_MEANS)]
        if facts["unclear"] and facts["unclear"].option == "status_values":
            words += facts["unclear"].choices[:40]
        words = [word for word in dict.fromkeys(words) if word]
        ruled = [name.removeprefix(_RULE) for name in options if name.startswith(_RULE)]
        if facts["unclear"] and facts["unclear"].option == "column_rules":
            ruled += facts["unclear"].choices
        facts |= {"words": words, "ruled": list(dict.fromkeys(ruled))}
        return visit.render("steward/preview.html", upload=upload, seen=_digest(options), **facts)

    async def _act(self, visit: Visit) -> Response:
        upload, options = self._held(visit), _options(visit)
        if upload and visit.field("do") == "cancel":
            self._forget()
            return go_to("/members")
        if upload is None or visit.field("do") != "import":
            return await self._preview(visit)
        if visit.field("seen") != _digest(options):
            raise Refusal("Nothing was imported, because the choices changed. Look over the new preview, then confirm.")
        await visit.with_roster(lambda roster: _import(visit, roster, upload, options, dry_run=False))
        self._forget()
        return go_to("/members", "imported")


class _ListsNobody(Refusal):
    """The file was read, so other columns may yet find its people."""

    def __init__(self, message: str, top_rows: list[list[str]]) -> None:
        super().__init__(message)
        self.top_rows = top_rows


def _options(visit: Visit) -> dict[str, str]:
    fields = visit.form.fields
    return {name: visit.field(name) for name in fields if name not in ("token", "do", "seen") and visit.field(name)}


def _digest(options: Mapping[str, str]) -> str:
    return hashlib.sha256(ascii(sorted(options.items())).encode()).hexdigest()


def _layout(options: Mapping[str, str]) -> Layout:
    row = options.get("header_row")
    if row and not (row.isascii() and row.isdigit() and len(row) < 6):
        raise Refusal("The row of the headings must be a whole number, or 0 if there are none.")
    chosen: dict[str, Any] = {name: options.get(name) for name in _AS_GIVEN}
    for role in options.keys() & ROLES:
        chosen[role] = int(options[role]) if options[role].isdecimal() and len(options[role]) < 6 else ""
    meanings = {name.removeprefix(_MEANS): status for name, status in options.items() if name.startswith(_MEANS)}
    rules = {name.removeprefix(_RULE): rule for name, rule in options.items() if name.startswith(_RULE)}
    rules |= {options[rule]: rule for rule in ("require", "exclude") if rule in options}
    return Layout(header_row=int(row) if row else None, status_values=meanings, column_rules=rules, **chosen)


def _import(
    visit: Visit, roster: Roster, upload: _Upload, options: Mapping[str, str], dry_run: bool
) -> tuple[People, ImportReport]:
    # The reader takes a path. This file has no name, so not even a crash leaves it behind.
    with tempfile.TemporaryFile(dir=roster.path.parent) as file:
        file.write(upload.content)
        file.seek(0)
        path = Path(f"/dev/fd/{file.fileno()}")
        try:
            layout = replace(_layout(options), country=roster.country())
            people = read_people(path, layout, parse_workbook=visit.service.machine.parse_workbook)
        except Refusal as refusal:
            refusal.args = (str(refusal).removeprefix(f"Cannot read {path}: "),)
            raise
    rule, remove_missing = options.get("new_names", "guess"), "remove_missing" in options
    try:
        return people, import_people(roster, people, remove_missing=remove_missing, dry_run=dry_run, new_names=rule)
    except Refusal as refusal:
        raise (refusal if people else _ListsNobody(str(refusal), people.top_rows)) from None


def _columns(top_rows: list[list[str]], header_row: int) -> dict[str, Any]:
    """The top of the file, and a label for each column from its heading or its first cell."""
    width = min(_MOST_COLUMNS, max(map(len, top_rows), default=0))
    rows = [([cell[:40] for cell in row] + [""] * width)[:width] for row in top_rows[: header_row + 4]]
    headings = rows[max(0, header_row - 1)] if rows else []
    letters = [column_letter(index) for index in range(width)]
    labels = [f"{letter}: {heading}".removesuffix(": ") for letter, heading in zip(letters, headings, strict=True)]
    return {"rows": rows, "letters": letters, "labels": labels}
