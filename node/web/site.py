"""What a page may know of the node's pages as a whole, and change. `Pages` provides it."""

import asyncio
from typing import Protocol

from node.service import Service
from node.web.settings import WebSettings, Wish
from protocol.words.findings import Finding


class Site(Protocol):
    service: Service
    settings: WebSettings
    members_trouble: Finding | None
    changing: asyncio.Lock

    @property
    def steward_link(self) -> str | None: ...

    @property
    def member_url(self) -> str | None: ...

    @property
    def members_are_local(self) -> bool: ...

    async def change(self, wish: Wish) -> None: ...

    def move_away(self) -> None: ...
