"""A community's mail server, and what it sends by itself."""

import re
from dataclasses import asdict, dataclass, field, replace
from typing import Any
from urllib.parse import unquote

from node.post import MailServer
from node.roster.details.emails import ascii_domain
from node.seats.kinds import MailKind
from node.stored_node import StoredNode
from protocol.words.findings import Obstacle, Quote

SAMPLE_SERVER = "smtp://mail.example.org:587"
_URL = re.compile(
    r"(?P<scheme>smtps?)://((?P<user>[^:]*)(:(?P<password>.*))?@)?"
    r"(?P<host>\[[0-9a-f:]+\]|[a-z0-9][a-z0-9.-]{0,252})(:(?P<port>[0-9]{1,5}))?/?",
    re.IGNORECASE | re.ASCII,
)
_PORTS = {"smtp": 587, "smtps": 465}
_SENDER = re.compile(r"[A-Za-z0-9.!#$%&'*+/=^_`{|}~-]{1,64}@\w[\w-]{0,62}(\.[\w-]{1,63}){0,9}")


@dataclass(frozen=True)
class ShownMail:
    """All that may be shown, which leaves out the password."""

    server: str | None
    from_: str | None
    user: str | None
    has_password: bool
    automatic: bool
    reminder: bool


@dataclass(frozen=True)
class MailSettings:
    server: str = ""
    sender: str = ""
    user: str = ""
    password: str = field(default="", repr=False)
    automatic: bool = False
    reminder: bool = False

    def shown(self) -> ShownMail:
        account = self.server or None, self.sender or None, self.user or None
        return ShownMail(*account, bool(self.password), self.automatic, self.reminder)

    def connection(self) -> MailServer:
        if not self.server:
            raise Obstacle(MailKind.NO_SERVER)
        scheme, _, place = self.server.partition("://")
        host, _, port = place.rpartition(":")
        return MailServer(host.strip("[]"), int(port), scheme == "smtps", self.user, self.password)

    def changed(self, **changes: Any) -> "MailSettings":
        """An empty `server` forgets everything. A password is kept only for the server and user that it was for."""
        if changes.get("server") == "":
            return MailSettings()
        if "server" in changes:
            changes |= _parsed(changes["server"])
        after = replace(self, **changes)
        if not after.user or ((after.server, after.user) != (self.server, self.user) and "password" not in changes):
            after = replace(after, password="")
        if not after.server:
            raise Obstacle(MailKind.NO_SERVER)
        if not after.sender:
            raise Obstacle(MailKind.NO_SENDER)
        if not _is_sender(after.sender):
            raise Obstacle(MailKind.BAD_SENDER, text=Quote(after.sender), example="assembly@example.org")
        if after.user and not after.password:
            raise Obstacle(MailKind.NO_PASSWORD)
        return after


def mail_settings(node: StoredNode) -> MailSettings:
    return MailSettings(**node.storage.setting("mail", {}))


def store_mail_settings(node: StoredNode, settings: MailSettings) -> None:
    node.storage.remember("mail", asdict(settings))
    node.storage.scrub()  # Of any old password.


def _is_sender(address: str) -> bool:
    return bool(_SENDER.fullmatch(address) and (address.isascii() or ascii_domain(address.rpartition("@")[2].lower())))


def _parsed(url: str) -> dict[str, str]:
    match = _URL.fullmatch(url.strip())
    port = int(match["port"] or _PORTS[match["scheme"].lower()]) if match else 0
    if not match or not 0 < port < 65536:
        raise Obstacle(MailKind.BAD_SERVER, example=SAMPLE_SERVER)  # It may hold a password.
    login = {part: unquote(match[part]) for part in ("user", "password") if match[part]}
    return login | {"server": f"{match['scheme']}://{match['host']}:{port}".lower()}
