"""A running node's two listeners. The web libraries load only when one of them opens."""

import asyncio
import logging
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import urlsplit

from node.seats.links import remember_address
from node.seats.page_addresses import is_local_address
from node.service import Service
from node.web.server import CannotListen, Listener, WebServer
from node.web.settings import WebSettings, Wish
from protocol.words.findings import Finding, finding_of
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.web.first_run import FirstRun

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Opened:
    link: str | None
    member_url: str | None
    warnings: list[str]


class Pages:
    def __init__(self, service: Service, server: WebServer) -> None:
        self._server = server
        self.service = service
        self.settings = WebSettings.from_stored(service.node.storage.setting("pages", {}))
        self.steward: Listener | None = None
        self.members: Listener | None = None
        self.members_trouble: Finding | None = None
        self._closing: set[asyncio.Future[None]] = set()
        self.changing = asyncio.Lock()
        self.moved: asyncio.Future[FirstRun] = asyncio.get_running_loop().create_future()
        """Whoever runs the node must then stop it."""
        self._adopted: Listener | None = None
        service.secretary.pages_are_up = lambda: self.members is not None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._close(self.steward)
        self._close(self.members)
        self.service.secretary.pages_are_up = lambda: False
        await asyncio.gather(*self._closing)

    async def start(self, wish: Wish) -> None:
        """Open what others rely on. A steward at this machine asks for their pages when they want them."""
        try:
            await self.change(wish, with_steward="pages" in wish or not self.settings.steward.is_local)
        except Refusal as refusal:
            if wish:
                raise
            log.warning("The node runs without its steward's pages. %s", refusal)
            await self.change({})

    async def open(self, **wish: Any) -> Opened:
        await self.change(wish, with_steward=True)
        return Opened(self.steward_link, self.member_url, self.warnings())

    async def take_over(self, first_run: "FirstRun") -> None:
        """Carry on at the address, and with the key, that the steward's browser already has."""
        from node.web.steward.app import steward_app

        listener, settings = first_run.listener, first_run.settings
        assert listener
        self.steward, listener.app = listener, steward_app(self)
        # A restored node has settings of its own, which give way only to what was asked for this time.
        usual = vars(WebSettings())
        asked = {name: value for name, value in vars(settings).items() if value != usual[name]}
        self.settings, self._adopted = replace(replace(self.settings, **asked), steward=listener.place), listener
        await self.open()
        first_run.running.set()

    def move_away(self) -> None:
        """Stop signing for good, and hand the steward's listener to the page that gives out the backup."""
        from node.backups.moving import move_away
        from node.web.first_run import FirstRun

        if self.steward is None:
            return  # A second press of the button.
        move_away(self.service.node)
        first_run = FirstRun(self.service.node.home.path, self.settings, self.service.machine)
        first_run.listener, self.steward.app = self.steward, first_run.app
        self.steward = None
        self.moved.set_result(first_run)

    async def change(self, wish: Wish, *, with_steward: bool = False) -> None:
        """All of the wish or none of it."""
        async with self.changing:
            before, with_steward = self.settings, with_steward or self.steward is not None
            after = before.changed(wish)
            try:
                await self._listen(after, wish, with_steward)
            except Refusal:
                await self._listen(before, {}, self.steward is not None or "pages" in wish)
                raise
            self.service.node.storage.remember("pages", asdict(self.settings))
            if not self.members_trouble:
                remember_address(self.service.node, self.member_url)

    @property
    def public_host(self) -> str | None:
        return urlsplit(self.settings.member_url).hostname

    @property
    def steward_link(self) -> str | None:
        if self.steward is None:
            return None
        certified_name = self.public_host if self.steward.scheme == "https" else None
        return f"{self.steward.url(certified_name)}/?key={self.settings.key}"

    @property
    def member_url(self) -> str | None:
        return (self.settings.member_url or self.members.url()) if self.members else None

    @property
    def members_are_local(self) -> bool:
        return is_local_address(self.member_url or "")

    def warnings(self) -> list[str]:
        warnings = [f"The members' pages are down. {self.members_trouble}"] if self.members_trouble else []
        for whose, listener in (("steward's", self.steward), ("members'", self.members)):
            if listener and listener.scheme == "http" and not listener.place.is_local:
                warnings.append(f"The {whose} pages are open to the network unencrypted. Use one that you trust.")
        return warnings

    async def _listen(self, settings: WebSettings, wish: Wish, with_steward: bool) -> None:
        self.settings, self.members_trouble = settings, None
        new_certificate = "tls_cert" in wish or "tls_key" in wish
        if with_steward:
            await self._serve_steward(insist="pages" in wish, afresh=new_certificate)
        if not (settings.members_on and self.service.machine.abilities.serves_members):
            self._close(self.members)
            self.members = None
        elif wish.keys() & {"member_pages", "tls_cert", "tls_key"}:
            await self._serve_members(afresh=new_certificate)
        else:
            try:
                await self._serve_members(afresh=False)
            except Refusal as refusal:  # Their links name this port, so another would not do.
                self.members_trouble = finding_of(refusal)
        if new_certificate and not (self.steward or self.members):
            self._server.check_certificate(settings)

    async def _serve_steward(self, *, insist: bool, afresh: bool) -> None:
        from node.web.steward.app import steward_app

        place, old = self.settings.steward, self.steward
        if old and old is self._adopted and old.place == place and not afresh:
            return  # The browser is waiting on it, whatever certificate a restored node names.
        tls = self._certified() if self.settings.steward_uses_tls else None
        if old and not afresh and (old.place, old.scheme == "https") == (place, bool(tls)):
            return
        self._close(old)
        self.steward, app = None, old.app if old else steward_app(self)
        try:
            self.steward = await self._server.listen(app, place, tls)
        except CannotListen:
            if insist:
                raise
            self.steward = await self._server.listen(app, place._replace(port=0), tls)
        self.settings = replace(self.settings, steward=self.steward.place)

    async def _serve_members(self, *, afresh: bool) -> None:
        from node.web.members.app import members_app

        place, old, tls = self.settings.members, self.members, self._certified()
        if old and not afresh and (old.place, old.scheme == "https") == (place, bool(tls)):
            return
        self._close(old)
        self.members = None
        self.members = await self._server.listen(old.app if old else members_app(self), place, tls)
        self.settings = replace(self.settings, members=self.members.place)

    def _certified(self) -> WebSettings | None:
        """A bad certificate is refused here, before any listener has been closed for it."""
        if not self.service.machine.abilities.listens:
            return None
        self._server.check_certificate(self.settings)
        return self.settings if self.settings.tls_cert else None

    def _close(self, listener: Listener | None) -> None:
        if listener:
            task = asyncio.ensure_future(listener.close())
            self._closing.add(task)
            task.add_done_callback(self._closing.discard)
