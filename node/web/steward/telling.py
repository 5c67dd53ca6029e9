"""Telling people without a mail server, and recording the answers that they give by phone."""

from dataclasses import dataclass

from starlette.responses import Response

from node.roster.records import Member
from node.seats.asked import AskedSeat, asked_seats
from node.seats.holders import Holder, holders, note
from node.seats.kinds import MailKind
from node.seats.letters import Letter, letter_for
from node.seats.links import has_links, local_links
from node.web.answering import take_answers
from node.web.kinds import PageKind
from node.web.steward.other_apps import APPS, open_app
from node.web.visit import Visit, go_to, page
from node.words.languages import tag_of
from protocol.words.findings import Obstacle, found

_TICKED = "member-"


@dataclass(frozen=True)
class Awaited:
    member: Member
    seats: list[AskedSeat]
    is_told: bool
    trouble: str | None
    letter: Letter


def _awaited(visit: Visit) -> list[Holder]:
    visit.service.catch_up()
    return sorted((one for one in holders(visit.service.node) if one.awaited), key=lambda one: one.member.label)


def _is_told(holder: Holder) -> bool:
    return all(seat.answer.told_at is not None for seat in holder.awaited)


async def show(visit: Visit) -> Response:
    node, waiting = visit.service.node, _awaited(visit)
    people = [
        Awaited(
            member=one.member,
            seats=[seat for seat in asked_seats(node, one) if seat.is_awaited],
            is_told=_is_told(one),
            trouble=one.trouble,
            letter=letter_for(node, one),
        )
        for one in waiting
    ]
    unwritten = {seat.name: None for one in people for seat in one.seats if not seat.invitation}
    draw = waiting[0].draw.hex() if waiting else ""
    return visit.render(
        "steward/tell.html", people=people, draw=draw, unwritten=list(unwritten), **link_warnings(visit)
    )


async def act(visit: Visit) -> Response:
    waiting, do = _awaited(visit), visit.field("do")
    if waiting and visit.field("draw") != waiting[0].draw.hex():
        raise Obstacle(PageKind.NEW_DRAW)
    if do == "print-untold":
        return _letters(visit, [one for one in waiting if not _is_told(one)])
    ticked = (name for name in visit.form.fields if name.startswith(_TICKED))
    shown = {name.removeprefix(_TICKED): visit.field(name).split() for name in ticked}
    chosen = [one for one in waiting if one.member.id in shown]
    if len(chosen) < len(shown):
        raise Obstacle(PageKind.NO_LONGER_AWAITED)
    if do == "print":
        return _letters(visit, chosen)
    if not chosen:
        raise Obstacle(PageKind.NOBODY_CHOSEN)
    if do in ("accept", "decline"):
        take_answers(visit.service, [(one, shown[one.member.id]) for one in chosen], do)
        return go_to("/tell", "answered" if do == "accept" else "vacated")
    if do == "shared":
        # The phone sent the message that the page had, which asked for no seat gained since.
        seats = [seat.id for seat in chosen[0].awaited if seat.id.hex() in shown[chosen[0].member.id]]
        note(visit.service.node, chosen[0], "told_at", seats)
    elif do in APPS:
        return open_app(visit, do, chosen[0].member, _tell(visit, chosen[0]))
    return go_to("/tell")


def _tell(visit: Visit, holder: Holder) -> Letter:
    letter = letter_for(visit.service.node, holder)
    note(visit.service.node, holder, "told_at", letter.seats)
    return letter


def _letters(visit: Visit, chosen: list[Holder]) -> Response:
    if not chosen:
        raise Obstacle(PageKind.NOBODY_CHOSEN)
    return print_letters(visit, [(one.member, _tell(visit, one)) for one in chosen])


def print_letters(visit: Visit, letters: list[tuple[Member, Letter]]) -> Response:
    return visit.render("steward/letters.html", letters=letters, written_in=tag_of(letters[0][1].language))


def link_warnings(visit: Visit) -> dict[str, object]:
    node, have_moved = visit.service.node, visit.service.secretary.timekeeper.has_stale_links()
    warnings = local_links(node), found(MailKind.LINKS_MOVED) if have_moved else None
    return {"has_links": has_links(node), "warnings": list(filter(None, warnings))}


ROUTES = [page("/tell", show, act)]
