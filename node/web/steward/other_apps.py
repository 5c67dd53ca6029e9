"""The addresses that open a messaging app on the steward's device, with a message written."""

from urllib.parse import quote

from starlette.responses import Response

from node.roster.details.phones import to_dial
from node.roster.records import Member
from node.seats.letters import Letter
from node.web.guard import hand_over
from node.web.visit import Visit

APPS = ("sms", "whatsapp", "email")


def open_app(visit: Visit, app: str, member: Member, letter: Letter) -> Response:
    return hand_over(visit.request, _address(app, member, letter, visit.service.amend().country or ""))


def _address(app: str, member: Member, letter: Letter, home_country: str) -> str:
    """Without a number that it can use, the app asks whom to send it to."""
    if app == "email":
        body = quote(letter.text.replace("\n", "\r\n"), safe="")
        return f"mailto:{quote(member.email, safe='@')}?subject={quote(letter.subject, safe='')}&body={body}"
    text, number = quote(letter.short, safe=""), to_dial(member.phone, home_country)
    if app == "whatsapp":
        # The app's own scheme. A web link would show the member's private link to a server.
        return f"whatsapp://send?{f'phone={number[1:]}&' if number.startswith('+') else ''}text={text}"
    return f"sms:{number}?body={text}"
