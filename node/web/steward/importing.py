"""Uploading a roster, seeing what it would change, and confirming."""

import asyncio
import secrets
from dataclasses import dataclass
from functools import partial

from starlette.responses import Response
from starlette.routing import Route

from node.lists.reading import People, UnclearLayout, read_people
from node.roster.importing import import_people
from node.roster.report import ImportReport
from node.roster.store import Roster
from node.web.kinds import PageKind
from node.web.steward.import_form import Options, Questions, Top, digest, layout_of, options_of
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle, finding_of, found
from selection.errors import Refusal

ROSTER_BYTES = 50_000_000
_KEPT_SECONDS = 3600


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
            raise Obstacle(PageKind.NO_LIST)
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
        options, top = options_of(visit), Top.of([], 1)
        people = report = unclear = None
        try:
            people = await visit.service.with_roster(lambda roster: _read(visit, roster, upload))
            # Even if it lists nobody, other columns may yet find its people.
            top = Top.of(people.top_rows, people.header_row if len(people) else 1)
            report = await visit.service.with_roster(partial(_import, people, options, dry_run=True))
        except UnclearLayout as question:
            visit.problem, unclear = question.finding, question
            top = Top.of(question.top_rows, question.header_row)
        except Refusal as refusal:
            visit.problem, visit.status_code = finding_of(refusal), 400
            if not options and people is None:
                self._forget()
                return await self._show(visit)
        return visit.render(
            "steward/preview.html",
            upload=upload,
            options=options,
            seen=digest(options),
            top=top,
            people=people if report else None,
            report=report,
            unclear=unclear,
            questions=Questions.of(options, unclear, report.notes if report else []),
        )

    async def _act(self, visit: Visit) -> Response:
        upload, options = self._held(visit), options_of(visit)
        if upload and visit.field("do") == "cancel":
            self._forget()
            return go_to("/members")
        if upload is None or visit.field("do") != "import":
            return await self._preview(visit)
        if visit.field("seen") != digest(options):
            raise Obstacle(PageKind.CHOICES_CHANGED)
        await visit.service.with_roster(
            lambda roster: _import(_read(visit, roster, upload), options, roster, dry_run=False)
        )
        self._forget()
        return go_to("/members", "imported")


def _read(visit: Visit, roster: Roster, upload: _Upload) -> People:
    layout, machine = layout_of(options_of(visit), roster.country()), visit.service.machine
    return read_people(upload.content, layout, parse_workbook=machine.parse_workbook, most=roster.most)


def _import(people: People, options: Options, roster: Roster, *, dry_run: bool) -> ImportReport:
    rule, remove_missing = options.get("new_names", "guess"), "remove_missing" in options
    return import_people(roster, people, remove_missing=remove_missing, dry_run=dry_run, new_names=rule)
