"""Writing to those who were picked, and to reserves, by mail."""

from starlette.responses import Response

from node.seats.kinds import MailKind
from node.seats.reserves import MOST_RESERVES
from node.web.kinds import PageKind
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle


async def show(visit: Visit) -> Response:
    service = visit.service
    return visit.render(
        "steward/mail.html",
        mail=service.mail(),
        owed=(owed := service.preview_notify()),
        ready=sum(one.outcome == "to send" for one in owed.messages),
        mailer=service.secretary.mailer,
        most_reserves=MOST_RESERVES,
    )


async def send(visit: Visit) -> Response:
    reserves = visit.number("reserves", PageKind.RESERVES_NOT_WHOLE) if visit.field("do") == "reserves" else 0
    done = await visit.service.notify(reserves=reserves, again=visit.field("do") == "again")
    return go_to("/mail", "mailed" if any(one.outcome == "sent" for one in done.messages) else "")


def change_mail(visit: Visit) -> None:
    # A refused form comes back as it was typed, but no password may.
    server, password = visit.field("server"), visit.form.fields.pop("password", "")
    visit.form.fields["server"] = server.rpartition("@")[2]
    if not server and not visit.service.mail().server:
        raise Obstacle(MailKind.NO_SERVER)
    switches = {name: bool(visit.field(name)) for name in ("automatic", "reminder")}
    login = {"user": visit.field("user")} | ({"password": password} if password else {})
    visit.service.mail(server=server, sender=visit.field("sender"), **login, **switches)


ROUTES = [page("/mail", show, send)]
