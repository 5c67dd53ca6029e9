"""The charter, and who can reach the node and its pages."""

import re
from ipaddress import ip_address

from starlette.responses import Response

from node.peers.addresses import is_loopback, readable
from node.roster.details.phones import checked_country
from node.seats.mail_settings import SAMPLE_SERVER
from node.seats.preferences import SAMPLE_ZONE
from node.service import Service
from node.web.kinds import PageKind
from node.web.settings import EVERYWHERE, LOOPBACK, OFF, Place, new_key
from node.web.steward.mail import change_mail
from node.web.visit import Visit, go_to, page
from node.words.languages import LANGUAGES, own_name
from node.words.zones import local_time
from protocol.words.findings import Obstacle, Quote
from protocol.words.phrases import DAY

_OUTSIDE = re.compile(r"((?P<scheme>wss?)://)?(?P<place>[\w.:\[\]-]+)/?")
# Each charter field and its checkbox. One named "matches" would hide that method of its form from scripts.
_SWITCHES = {
    "federation": {"convenes": "convenes", "insists_on_floors": "insists_on_floors", "no_overlap": "no_overlap"},
    "community": {"asks_first": "asks_first", "matches": "matching"},
}


def _node_port(service: Service) -> int:
    return next((one.port for one in readable(service.listening().listen or ()).values()), 0)


async def listen_for_nodes(visit: Visit, *, everywhere: bool, port: int = 0, outside: str | None = None) -> None:
    """Keeps the port unless told, so that invites already sent still work."""
    port = port or _node_port(visit.service)
    announce = None if outside is None else [_multiaddr(outside, port)] if outside else []
    async with visit.pages.changing:
        await visit.service.listen([f"/ip4/{EVERYWHERE if everywhere else LOOPBACK}/tcp/{port}"], announce)


def _multiaddr(outside: str, port: int) -> str:
    if not (match := _OUTSIDE.fullmatch(outside.lower())):
        raise Obstacle(PageKind.BAD_OUTSIDE_ADDRESS, text=Quote(outside))
    place = Place(port={"wss": 443, "ws": 80}.get(match["scheme"], port)).moved(match["place"])
    try:
        kind = f"ip{ip_address(place.host).version}"
    except ValueError:
        kind = "dns"
    return f"/{kind}/{place.host}/tcp/{place.port}/{match['scheme'] or ''}".removesuffix("/")


def _outside(service: Service) -> str:
    for one in readable(service.listening().announce or ()).values():
        return f"{one.websocket}://{one.authority}" if one.websocket else one.authority
    return ""


async def show(visit: Visit) -> Response:
    pages, service, own = visit.pages, visit.service, visit.service.amend()
    return visit.render(
        "steward/settings.html",
        web=pages.settings,
        steward_link=pages.steward_link,
        members_trouble=pages.members_trouble,
        own=own,
        days=_days(own.term_seconds),
        answer_days=_days(own.answer_within),
        twins=not service.is_federation and service.roster.twins(1)[1],
        reachable=not all(map(is_loopback, service.listening().listen or ())),
        port=_node_port(service) or "",
        outside=_outside(service),
        languages=[(one, own_name(one)) for one in LANGUAGES],
        mail=not service.is_federation and service.mail(),
        has_parents=any(visit.status.name in one.children for one in visit.status.nodes),
        relay=service.relay(),
        sample_server=SAMPLE_SERVER,
        sample_zone=SAMPLE_ZONE,
        local_now=local_time(service.node.clock(), own.time_zone),
        mail_trouble=service.secretary.mailer.trouble,
    )


def _days(seconds: int | None) -> str:
    return str(-(-seconds // DAY)) if seconds else ""


async def change(visit: Visit) -> Response:
    pages, everywhere = visit.pages, visit.field("reach") == "network"
    host = EVERYWHERE if everywhere else LOOPBACK
    match visit.field("do"):
        case "charter":
            country = checked_country(visit.field("country"))
            _amend(visit)
            if not visit.service.is_federation and "country" in visit.form.fields:
                await visit.service.with_roster(lambda roster: roster.set_country(country))
        case "nodes":
            # The form shows only the first of several addresses that were given at the command line.
            outside = None if visit.field("outside") == _outside(visit.service) else visit.field("outside")
            await listen_for_nodes(visit, everywhere=everywhere, port=_port(visit), outside=outside)
        case "members":
            now = pages.settings.members
            place = Place(now.host if now.is_local != everywhere else host, _port(visit))
            wish = {
                "member_pages": OFF if visit.field("reach") == OFF else str(place),
                "member_url": visit.field("member_url"),
                "sign_ups": bool(visit.field("sign_ups")),
            }
            await pages.change(wish)
        case "asking":
            within = _length(visit, "answer_days", visit.service.amend().answer_within, PageKind.ANSWER_DAYS_NOT_WHOLE)
            zone = visit.field("time_zone") or None
            visit.service.amend(language=visit.field("letters"), answer_within=within, time_zone=zone)
        case "mail":
            change_mail(visit)
        case "relay":
            visit.service.relay(visit.field("mode"))
        case "steward":
            await pages.change({"pages": host})
        case "key":
            await pages.change({"key": new_key()})
            return go_to(f"/?key={pages.settings.key}", "new-key")
    return go_to("/settings", "saved")


def _port(visit: Visit) -> int:
    port = visit.number("port", PageKind.PORT_NOT_WHOLE) if visit.field("port") else 0
    if port > 65535:
        raise Obstacle(PageKind.BAD_PORT)
    return port


def _length(visit: Visit, field: str, seconds: int | None, refusal: PageKind) -> int | None:
    """One that was set to the hour at the command line survives a change to something else."""
    if visit.field(field) == _days(seconds):
        return seconds
    return visit.number(field, refusal) * DAY if visit.field(field) else None


def _amend(visit: Visit) -> None:
    charter = visit.service.amend()
    seconds = _length(visit, "days", charter.term_seconds, PageKind.DAYS_NOT_WHOLE)
    switches = _SWITCHES["federation" if charter.federation else "community"]
    visit.service.amend(
        name=visit.field("name"),
        seats=visit.number("seats", PageKind.SEATS_NOT_WHOLE),
        term_seconds=seconds,
        country=None,
        **{switch: bool(visit.field(checkbox)) for switch, checkbox in switches.items()},
    )


ROUTES = [page("/settings", show, change)]
