"""Gathers the members' pages. A federation serves the public ones, and the links of its communities' members."""

from starlette.types import ASGIApp

from node.app_folder import is_built
from node.web.guard import Guard
from node.web.members import folder, private, relayed
from node.web.members.public import PublicPages
from node.web.members.sign_up import SignUp
from node.web.site import Site
from node.web.visit import Visit, application
from protocol.ledger.keys import fingerprint


def members_app(pages: Site) -> ASGIApp:
    routes = [*PublicPages().routes(), folder.ROUTE]
    if pages.service.is_federation:
        routes += relayed.ROUTES
    else:
        routes += [SignUp().route(), *private.ROUTES]
    return Guard(application(routes, _frame, pages), lambda: pages.settings, locked=False)


def _frame(visit: Visit) -> dict[str, object]:
    node = visit.service.node
    return {
        "name": node.protocol.charter.name,
        "fingerprint": fingerprint(node.home.key),
        "has_folder": is_built(),
        "takes_sign_ups": visit.pages.settings.sign_ups and not visit.service.is_federation,
    }
