"""Where a node's pages listen and how they are reached, remembered from one run to the next."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from node.seats.page_addresses import HOST, is_local_host, is_page_address
from node.web.kinds import PageKind
from protocol.words.findings import Obstacle, Quote
from selection.errors import Refusal

LOOPBACK, EVERYWHERE = "127.0.0.1", "0.0.0.0"
OFF = "off"

Wish = Mapping[str, Any]

_PLACE = re.compile(rf"(?P<host>{HOST})?(:(?P<port>[0-9]{{1,5}}))?")


class Place(NamedTuple):
    host: str = LOOPBACK
    port: int = 0

    @property
    def is_local(self) -> bool:
        return is_local_host(self.host)

    def moved(self, text: str) -> "Place":
        """Takes HOST:PORT, or either one alone."""
        wanted = text.strip().lower()
        match = _PLACE.fullmatch(f":{wanted}" if wanted.isdigit() else wanted)
        if not match or int(match["port"] or 0) > 65535:
            raise Obstacle(PageKind.BAD_PLACE, typed=text, text=Quote(text))
        return Place((match["host"] or self.host).strip("[]"), int(match["port"] or self.port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def new_key() -> str:
    return secrets.token_hex(20)


@dataclass(frozen=True)
class WebSettings:
    key: str = field(default_factory=new_key, repr=False)
    steward: Place = field(default_factory=Place)
    members: Place = field(default_factory=Place)
    members_on: bool = False
    sign_ups: bool = True
    member_url: str = ""
    tls_cert: str = ""
    tls_key: str = ""

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        places = {name: Place(*stored[name]) for name in ("steward", "members") if name in stored}
        url = stored.get("member_url", "")
        return cls(**{**stored, **places, "member_url": url if is_page_address(url) else ""})

    def changed(self, wish: Wish) -> Self:
        """`pages` and `member_pages` are addresses as a steward types them. Any other key of `wish` is a field."""
        changes = dict(wish)
        if "pages" in changes:
            changes["steward"] = self.steward.moved(changes.pop("pages"))
        if (members := changes.pop("member_pages", None)) is not None:
            changes["members_on"] = members != OFF
            changes["members"] = self.members if members in (OFF, "on") else self.members.moved(members)
        if "member_url" in changes:
            changes["member_url"] = _checked_url(changes["member_url"])
        if changes.get("tls_key") and not changes.get("tls_cert", self.tls_cert):
            raise Refusal("A TLS key needs its certificate. Give --tls-cert too.")
        if "tls_cert" in changes:
            changes.setdefault("tls_key", "")
        return replace(self, **changes)

    @property
    def steward_uses_tls(self) -> bool:
        # A certificate for the members' address would only raise a warning at 127.0.0.1.
        return bool(self.tls_cert) and not (self.steward.is_local and self.member_url)


def _checked_url(text: str) -> str:
    url = text.strip().lower().rstrip("/")
    if url and not is_page_address(url):
        raise Obstacle(PageKind.BAD_MEMBER_URL, text=text)
    return url
