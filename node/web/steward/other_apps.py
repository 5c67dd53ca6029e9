"""The addresses that open a messaging app on the steward's device, with a message written."""

from urllib.parse import quote

from starlette.responses import Response

from node.roster.details.phones import line_of
from node.roster.records import Member
from node.seats.letters import Letter
from node.web.guard import hand_over
from node.web.visit import Visit

APPS = ("sms", "whatsapp", "email")


def open_app(visit: Visit, app: str, member: Member, letter: Letter) -> Response:
    return hand_over(visit.request, _address(app, member, letter, visit.service.node.country()))


def _address(app: str, member: Member, letter: Letter, home_country: str) -> str:
    """Without a number that it can use, the app asks whom to send it to."""
    if app == "email":
        body = quote(letter.text.replace("\n", "\r\n"), safe="")
        return f"mailto:{quote(member.email, safe='@')}?subject={quote(letter.subject, safe='')}&body={body}"
    text = quote(letter.short, safe="")
    if app == "whatsapp":
        # The app's own scheme. A web link would show the member's private link to a server.
        country, national = line_of(member.phone, home_country)
        return f"whatsapp://send?{f'phone={country}{national}&' if country else ''}text={text}"
    # As the list spells it, since some countries keep a leading zero that `line_of` drops.
    number = "".join(one for one in member.phone.replace("(0)", "") if one in "+0123456789")
    return f"sms:{number}?body={text}"
