"""Finding and editing members, and answering those who signed up."""

from starlette.responses import Response

from node.roster.records import DETAILS, Member
from node.roster.spreadsheet import to_csv
from node.roster.statuses import ACTIVE, PENDING, STATUSES
from node.roster.store import Roster
from node.web.answering import take_answer
from node.web.kinds import PageKind
from node.web.visit import Visit, download, go_to, page
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind

_PAGE = 50


def _skipped(visit: Visit) -> int:
    return ((visit.query_number("page") or 1) - 1) * _PAGE


def _paging(visit: Visit, total: int, **kept: str) -> dict[str, object]:
    """`kept` is the rest of the query, which each link to another page keeps."""
    return {"number": _skipped(visit) // _PAGE + 1, "last": max(1, -(-total // _PAGE)), "kept": kept}


def _member(visit: Visit, id: str | None = None) -> Member:
    if member := visit.service.roster.get(id or visit.request.path_params.get("id", "")):
        return member
    raise Obstacle(PageKind.MEMBER_GONE)


async def search(visit: Visit) -> Response:
    text, status = visit.query("q")[:300], visit.query("status") if visit.query("status") in STATUSES else ""
    skipped = _skipped(visit)
    found, total = await visit.service.with_roster(lambda roster: roster.search(text, status or None, _PAGE, skipped))
    paging = _paging(visit, total, q=text, status=status)
    twins, pairs = visit.service.roster.twins(_PAGE)
    return visit.render("steward/members.html", found=found, total=total, paging=paging, twins=twins, pairs=pairs)


async def spreadsheet(visit: Visit) -> Response:
    url = visit.pages.member_url

    def write(roster: Roster) -> bytes:
        rows = (
            [*(getattr(one, detail) for detail in DETAILS), f"{url}/m/{roster.link_token(one.id)}" if url else ""]
            for one in roster.search(limit=None)[0]
        )
        return to_csv(("Name", "Email", "Phone", "Member number", "Status", "Private link"), rows)

    return download(await visit.service.with_roster(write), "members.csv")


async def show_new(visit: Visit) -> Response:
    return visit.render("steward/member.html", member=None)


async def add(visit: Visit) -> Response:
    details = {detail: visit.field(detail) for detail in DETAILS}
    member = await visit.service.with_roster(lambda roster: roster.add(**details))
    return go_to(f"/members/{member.id}", "added")


async def show_member(visit: Visit) -> Response:
    member, roster, url = _member(visit), visit.service.roster, visit.pages.member_url
    return visit.render(
        "steward/member.html",
        member=member,
        standing=visit.service.standing(member.id),
        link=f"{url}/m/{roster.link_token(member.id)}" if url else None,
    )


async def change(visit: Visit) -> Response:
    member = _member(visit)
    match visit.field("do"):
        case "erase":
            await visit.service.with_roster(lambda roster: roster.remove(member.id))
            return go_to("/members", "erased")
        case "accept" | "decline" as answer:
            if (holder := visit.service.holder(member.id)) is None:
                raise Obstacle(Kind.NOT_SEATED, Action.SHOW)
            if visit.field("draw") not in ("", holder.draw.hex()):
                raise Obstacle(PageKind.NEW_DRAW)
            take_answer(visit.service, holder, answer, visit.field("seats").split(), visit.field("from"))
            return go_to(f"/members/{member.id}", "answered" if answer == "accept" else "vacated")
    details = {detail: visit.field(detail) for detail in DETAILS}
    changed = await visit.service.with_roster(lambda roster: roster.update(member.id, **details))
    return go_to(f"/members/{changed.id}", "saved" if changed.id == member.id else "new-id")


async def show_sign_ups(visit: Visit) -> Response:
    skipped = _skipped(visit)

    def read(roster: Roster) -> tuple[list[tuple[Member, Member | None]], int]:
        pending, total = roster.search("", PENDING, _PAGE, skipped)
        return [(one, roster.listed_as(one.id)) for one in pending], total

    waiting, total = await visit.service.with_roster(read)
    return visit.render(
        "steward/sign_ups.html", waiting=waiting, paging=_paging(visit, total), is_open=visit.pages.settings.sign_ups
    )


async def answer_sign_up(visit: Visit) -> Response:
    member = _member(visit, visit.field("member"))
    # Another steward's phone may have approved them since this page was loaded.
    if member.status != PENDING:
        raise Obstacle(PageKind.ALREADY_ANSWERED, who=member.label)
    if visit.field("do") == "approve":
        await visit.service.with_roster(lambda roster: roster.update(member.id, status=ACTIVE))
        return go_to("/sign-ups", "admitted")
    await visit.service.with_roster(lambda roster: roster.remove(member.id))
    return go_to("/sign-ups", "erased")


ROUTES = [
    page("/members", search),
    page("/members.csv", spreadsheet),
    page("/members/new", show_new, add),
    page("/members/{id}", show_member, change),
    page("/sign-ups", show_sign_ups, answer_sign_up),
]
