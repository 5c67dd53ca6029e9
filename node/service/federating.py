"""Requests about the node itself and its edges."""

from dataclasses import asdict, replace
from typing import Any

from node.peers import joining
from node.peers.addresses import is_loopback
from node.peers.app_link import app_link, choose_app_url
from node.peers.inviting import issue_invite
from node.peers.listening import Listening
from node.roster.details.phones import checked_country
from node.seats.preferences import checked_preferences, prefer, preferences
from node.service.base import Base
from node.views.kinds import Notice
from node.views.results import Inviter, IssuedInvite, OwnCharter
from protocol.ledger.keys import fingerprint
from protocol.sync.invites import Invite
from protocol.sync.messages import Welcome
from protocol.words.findings import Names, Obstacle, Span

INVITE_SECONDS = 7 * 24 * 3600


class Federating(Base):
    def listening(self) -> Listening:
        """The addresses that are bound, and any that others are told instead."""
        return Listening(*(self.node.storage.setting(name, []) for name in ("bound", "announce")))

    async def listen(self, listen: list[str], announce: list[str] | None = None) -> None:
        await self._network().listen(Listening(listen, announce))

    def invite(self, lifetime: int = INVITE_SECONDS, app_url: str | None = None) -> IssuedInvite:
        if app_url is not None:
            choose_app_url(self.node, app_url)
        invite = issue_invite(self.node, self._network().addresses, lifetime)
        local_only = all(map(is_loopback, invite.addresses))
        return IssuedInvite(invite.code, Span(lifetime), local_only, *app_link(self.node, invite))

    async def preview(self, code: str) -> Inviter:
        invite = Invite.parse(code)
        return _inviter(invite, await joining.preview(self._network(), invite))

    async def join(self, code: str) -> Inviter:
        invite = Invite.parse(code)
        self.node.layers.recall()
        welcome = await joining.join(self._network(), invite)
        ends = invite.key, self._protocol.key
        edges = (one for one in self.node.layers.graph.edges if (one.parent, one.child) == ends)
        agreed = next((one.accept.body.term_seconds for one in edges), None)
        return _inviter(invite, replace(welcome, term_seconds=agreed or welcome.term_seconds))

    def part(self, name: str, parents: bool = True, children: bool = True) -> str:
        """Cut the edge to a parent or a child, and return its name. Sitting assemblies stay until the next draw."""
        self._network()
        other = self.node.layers.part(name, parents=parents, children=children)
        self._commit()
        return self.node.tower.name(other)

    def amend(self, country: str | None = None, **changes: Any) -> OwnCharter:
        """The country, and how members are asked, are the node's own affair, and are not signed."""
        country = country and checked_country(country)
        own = {name: changes.pop(name) for name in ("language", "answer_within", "time_zone") if name in changes}
        checked_preferences(self.node, **own)
        if changes:
            self.node.layers.amend(replace(self._protocol.charter, **changes))
            self._commit()
        if country is not None:
            self.node.set_country(country)
        if own:
            prefer(self.node, **own)
        settings = asdict(self._protocol.charter) | asdict(preferences(self.node))
        return OwnCharter(**settings, country=self.node.country() or None)

    def resume(self) -> None:
        if not self._protocol.recovering or self.node.has_moved:
            raise Obstacle(Notice.NOT_RECOVERING)
        self._network().recovery.end()


def _inviter(invite: Invite, welcome: Welcome) -> Inviter:
    charter, term = welcome.charter, Span(welcome.term_seconds)
    return Inviter(charter.name, fingerprint(invite.key), charter.seats, term, Names(welcome.children))
