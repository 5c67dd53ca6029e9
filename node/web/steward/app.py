"""Gathers the steward's pages behind the key."""

from starlette.types import ASGIApp

from node.web.guard import Guard
from node.web.site import Site
from node.web.steward import (
    answers,
    assemblies,
    backups,
    federation,
    home,
    mail,
    members,
    reserves,
    rounds,
    settings,
    telling,
)
from node.web.steward.importing import Importing
from node.web.visit import Visit, application


def steward_app(pages: Site) -> ASGIApp:
    modules = home, federation, rounds, assemblies, answers, settings, backups
    routes = [route for module in modules for route in module.ROUTES]
    if not pages.service.is_federation:
        routes += [*Importing().routes(), *members.ROUTES, *telling.ROUTES, *reserves.ROUTES]
        routes += mail.ROUTES if pages.service.machine.abilities.sends_mail else []
    return Guard(application(routes, _frame, pages), lambda: pages.settings, locked=True)


def _frame(visit: Visit) -> dict[str, object]:
    return {
        "node": visit.status,
        "member_url": visit.pages.member_url,
        "members_local": visit.pages.members_are_local,
        "can": visit.service.machine.abilities,
    }
