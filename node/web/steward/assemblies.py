"""Who sits, who sat before, and the files that prove it."""

from functools import partial

from starlette.responses import Response

from node.views.assemblies import Term
from node.web.checking import Checked, check_record
from node.web.visit import Visit, download, page
from selection.errors import Refusal

RECORD_BYTES = 200_000_000


def sitting_term(visit: Visit) -> Term | None:
    try:
        return visit.service.assemblies()
    except Refusal:
        return None


async def show(visit: Visit) -> Response:
    number = visit.query_number("term")
    term = visit.service.assemblies(number) if number else sitting_term(visit)
    if term is None:
        return visit.render("steward/no_assemblies.html", tab="/assemblies")
    assembly = next((one for one in term.assemblies if one.name == visit.query("of")), term.assemblies[0])
    rooms = [] if term.is_past else visit.service.attendance().assemblies
    places = (one for room in rooms if room.name == assembly.name for one in room.members)
    accepted = {one.id for one in places if one.state == "confirmed"}
    is_past = bool(number and visit.status.term and term.term < visit.status.term.number)
    return visit.render("steward/assemblies.html", term=term, assembly=assembly, accepted=accepted, is_past=is_past)


async def spreadsheet(visit: Visit) -> Response:
    number = visit.query_number("term")
    return download(visit.service.spreadsheet(number), f"assemblies-term-{visit.service.show(number)['term']}.csv")


async def record(visit: Visit) -> Response:
    number = visit.query_number("term")
    return download(visit.service.export(number), f"term-{visit.service.show(number)['term']}.record")


async def history(visit: Visit) -> Response:
    return visit.render("steward/history.html", history=visit.service.history())


async def show_check(visit: Visit, checked: Checked | None = None) -> Response:
    return visit.render("steward/check.html", checked=checked, largest=RECORD_BYTES)


async def check(visit: Visit) -> Response:
    work = partial(check_record, visit.form.file, visit.field("member"))
    return await show_check(visit, await visit.service.machine.run_aside(work))


ROUTES = [
    page("/assemblies", show),
    page("/assemblies.csv", spreadsheet),
    page("/record", record),
    page("/history", history),
    page("/check", show_check, check, RECORD_BYTES),
]
