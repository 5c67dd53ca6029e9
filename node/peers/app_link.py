"""The link that opens the community app with an invite in it, or why there is none."""

import re

from node.peers.addresses import readable
from node.peers.kinds import InviteKind
from node.seats.links import own_address
from node.seats.page_addresses import is_local_address, is_page_address
from node.stored_node import StoredNode
from protocol.sync.invites import Invite
from protocol.words.findings import Finding, Obstacle, Quote, found

_SETTING = "app_url"
_FOLDER = re.compile(r"(?P<origin>[^/]*//[^/]*)(?P<path>(/[\w.~%-]+)*?)(/|/index\.html)?", re.ASCII)
_LONGEST = 300


def chosen_app_url(node: StoredNode) -> str:
    return str(node.storage.setting(_SETTING, ""))


def choose_app_url(node: StoredNode, text: str) -> None:
    """Empty goes back to the folder that our own public page serves."""
    if url := text.strip():
        match = _FOLDER.fullmatch(url) if len(url) <= _LONGEST else None
        if not match or not is_page_address(match["origin"].lower()):
            raise Obstacle(InviteKind.BAD_APP_URL, text=Quote(text))
        url = f"{match['origin'].lower()}{match['path']}/"
    node.storage.remember(_SETTING, url)


def app_link(node: StoredNode, invite: Invite) -> tuple[str | None, Finding | None]:
    own = own_address(node)
    if not (app := chosen_app_url(node) or (own and f"{own}/app/")):
        return None, found(InviteKind.APP_NOT_HOSTED)
    is_secure, is_local = app.startswith("https:"), is_local_address(app)
    if not (is_secure or is_local):
        return None, found(InviteKind.APP_NEEDS_HTTPS, app=app)
    if is_secure and not any(one.websocket == "wss" for one in readable(invite.addresses).values()):
        return None, found(InviteKind.APP_NEEDS_WSS, app=app)
    # After the "#", the code reaches no server and no log.
    return f"{app}#{invite.code}", found(InviteKind.APP_LOCAL_ONLY) if is_local else None
