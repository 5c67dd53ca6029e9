"""The organiser's view of each assembly, its confirmed list, and our own invitation."""

from dataclasses import fields

from starlette.responses import Response

from node.views.attendance import Attendance
from node.views.kinds import NextStep
from node.web.visit import Visit, download, go_to, page
from protocol.graph.invitations import MOST_CHARACTERS, InvitationText
from selection.errors import Refusal

# Six full texts, at up to twelve bytes to a character once a browser has encoded them.
_INVITATION_BYTES = 6 * 12 * MOST_CHARACTERS


def attendance_now(visit: Visit) -> Attendance | None:
    try:
        return visit.service.attendance()
    except Refusal:
        return None


async def show(visit: Visit) -> Response:
    if (attendance := attendance_now(visit)) is None:
        return visit.render("steward/no_assemblies.html", tab="/answers")
    rooms, room = attendance.assemblies, attendance.room(visit.query("of"))
    return visit.render("steward/answers.html", term=attendance.term, rooms=rooms, room=room)


async def spreadsheet(visit: Visit) -> Response:
    return download(visit.service.confirmed_list(visit.query("of")), "confirmed.csv")


async def show_invitation(visit: Visit) -> Response:
    return visit.render("steward/invitation.html", text=visit.service.invitation(), most=MOST_CHARACTERS)


async def change_invitation(visit: Visit) -> Response:
    attendance = attendance_now(visit)
    was_asked_for = attendance and attendance.assemblies[0].next_action.kind is NextStep.INVITE
    sent = (part.name for part in fields(InvitationText) if part.name in visit.form.fields)
    visit.service.invitation(**{part: visit.field(part).replace("\r\n", "\n") for part in sent})
    return go_to("/" if was_asked_for else "/invitation", "saved")


ROUTES = [
    page("/answers", show),
    page("/confirmed.csv", spreadsheet),
    page("/invitation", show_invitation, change_invitation, _INVITATION_BYTES),
]
