"""Everything that a steward can ask of a node. The command line and the web pages both call this and nothing deeper.

Arguments are plain data, so that a call can cross the control socket. Results become JSON in `views.as_json`.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from node.machine import Machine
from node.peers import joining
from node.peers.addresses import is_loopback
from node.peers.app_link import app_link, choose_app_url
from node.peers.inviting import issue_invite
from node.peers.listening import Listening
from node.peers.running import RunningNode
from node.peers.seated_contacts import ContactBook
from node.roster.details.phones import checked_country
from node.roster.store import Roster
from node.seats.holders import Holder, holder_of, note
from node.seats.lodging import set_mode
from node.seats.mail_settings import ShownMail
from node.seats.mailing import Message
from node.seats.preferences import checked_preferences, prefer, preferences
from node.seats.secretary import Notified, Secretary
from node.storage.database import StorageError
from node.storage.home import NodeHome, NotRunning
from node.stored_node import Clock, StoredNode
from node.views.answers import Accepted, Declined, Inviter, IssuedInvite, OwnCharter
from node.views.assemblies import NamedLine, Term, assemblies, named_line, require_sitting, spreadsheet
from node.views.attendance import Attendance, attendance, confirmed_list
from node.views.checklist import Checklist, checklist
from node.views.following import News, follow_round
from node.views.history import Past, history
from node.views.kinds import Notice
from node.views.relay import Relay, relay
from node.views.rounds import Approval, approval
from node.views.standing import Standing, seat_named, standing
from node.views.status import Status, status
from node.views.visit import VisitState, visit_state
from protocol.conduct.participant import Participant
from protocol.conduct.proposing import DEFAULT_WAIT_SECONDS, Wish
from protocol.evidence.export import export_record
from protocol.graph.invitations import InvitationText
from protocol.ledger.keys import fingerprint
from protocol.people.member_ids import member_id
from protocol.rounds.attempts import Succession
from protocol.rounds.draw import Draw
from protocol.sync.invites import Invite
from protocol.sync.messages import Welcome
from protocol.words.findings import Names, Obstacle, Span
from protocol.words.kinds import Action, Kind

INVITE_SECONDS = 7 * 24 * 3600


class Service:
    def __init__(self, node: StoredNode) -> None:
        self.node = node
        self.running: RunningNode | None = None
        self._protocol = node.protocol
        self._contacts = ContactBook(node)
        self.secretary = Secretary(node)
        # The request that the steward last read, with the draw that we sat on then.
        self._read: tuple[Draw | None, Approval] | None = None

    @classmethod
    @asynccontextmanager
    async def run(
        cls, home: NodeHome, machine: Machine, listening: Listening | None = None, clock: Clock = time.time
    ) -> AsyncIterator[Service]:
        with machine.lock(home.path), StoredNode(home, clock) as node:
            service = cls(node)
            service.running = RunningNode(node, service._contacts, service.secretary, machine)
            async with service.running.started(listening or Listening()):
                chores = asyncio.create_task(service.secretary.work(machine, service.running.step))
                try:
                    yield service
                finally:
                    chores.cancel()
                    await asyncio.wait([chores])

    @property
    def machine(self) -> Machine:
        return self._network().machine

    @property
    def roster(self) -> Roster:
        if self.node.roster is None:
            raise Obstacle(Notice.NO_MEMBERS)
        return self.node.roster

    def status(self) -> Status:
        return status(self.node, self.running)

    def read_status(self) -> Status:
        """As `status`, for a steward who may go on to approve what it shows."""
        facts = self.status()
        for request in facts.approvals[:1]:
            self._read = self._protocol.history.sitting_draw(self._protocol.key), request
        return facts

    def visit(self) -> VisitState:
        """Ask again until it is done: asking is what makes a community get its parents' receipts."""
        running = self._network()
        with suppress(StorageError):  # The answer says so.
            self.catch_up()
            if self.secretary.watch():
                self.catch_up()
        return visit_state(running, self.secretary)

    def checklist(self, **request: Any) -> Checklist:
        """Takes what `convene` takes, and names the obstacle that it would meet."""
        return checklist(self.node, self._network().online, Wish(**request))

    def show(self, term: int | None = None) -> NamedLine:
        sitting = require_sitting(self.catch_up(), term)
        return named_line(sitting, self._contacts.known(sitting))

    def assemblies(self, term: int | None = None) -> Term:
        sitting = require_sitting(self.catch_up(), term)
        return assemblies(self.node, sitting, self._contacts.known(sitting))

    def public_draw(self, term: int | None = None) -> Term:
        """As `assemblies`, but made without anybody's details."""
        return assemblies(self.node, require_sitting(self.catch_up(), term), None)

    def standing(self, member: str) -> Standing | None:
        self.catch_up()
        return standing(self.node, member)

    def attendance(self) -> Attendance:
        sitting = require_sitting(self.catch_up())
        return attendance(self.node, sitting, self._contacts.known(sitting))

    def confirmed_list(self, assembly: str = "") -> bytes:
        """Of our own assembly, unless another is named."""
        now = self.attendance()
        return confirmed_list(
            now.term, next((one for one in now.assemblies if one.name == assembly), now.assemblies[0])
        )

    def history(self) -> Past:
        return history(self.catch_up())

    def spreadsheet(self, term: int | None = None) -> bytes:
        return spreadsheet(self.assemblies(term))

    def export(self, term: int | None = None) -> bytes:
        return export_record(self._protocol.identity, self.node.archive, require_sitting(self.catch_up(), term))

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
        welcome = await joining.join(self._network(), invite)
        edges = (
            one for one in self._protocol.graph.edges if (one.parent, one.child) == (invite.key, self._protocol.key)
        )
        agreed = next((one.accept.body.term_seconds for one in edges), None)
        return _inviter(invite, replace(welcome, term_seconds=agreed or welcome.term_seconds))

    def part(self, name: str, parents: bool = True, children: bool = True) -> str:
        """Cut the edge to a parent or a child, and return its name. Sitting assemblies stay until the next draw."""
        self._network()
        other = self._protocol.edges.neighbour(name, parents=parents, children=children)
        self._protocol.edges.cut(other)
        self._commit()
        return self.node.archive.links.name(other)

    def amend(self, country: str | None = None, **changes: Any) -> OwnCharter:
        """The country, the language and the time to answer are the node's own affair, and are not signed."""
        country = country and checked_country(country)
        own = {name: changes.pop(name) for name in ("language", "answer_within") if name in changes}
        checked_preferences(self.node, **own)
        if changes:
            self._protocol.amend(replace(self._protocol.charter, **changes))
            self._commit()
        if country is not None:
            self.node.set_country(country)
        if own:
            prefer(self.node, **own)
        settings = asdict(self._protocol.charter) | asdict(preferences(self.node))
        return OwnCharter(**settings, country=self.node.country() or None)

    def convene(
        self, early: bool = False, method: str = "auto", wait: int = DEFAULT_WAIT_SECONDS, fresh: bool = False
    ) -> Succession:
        """Start a round and return at once. `status` follows it."""
        self._network().step()
        succession = self._protocol.convenor.convene(Wish(early, method, wait, fresh))
        self._commit()
        return succession

    async def draw(self, report: Callable[[News], None] = lambda news: None, **request: Any) -> NamedLine:
        """Convene, and wait for the assemblies. `report` hears of each change on the way."""
        self._network().step()
        await follow_round(self._network(), self._contacts, partial(self.convene, **request), report)
        return self.show()

    def cancel(self) -> None:
        self._network()
        self._protocol.convenor.cancel()
        self._commit()

    def approve(self) -> Approval:
        self._network().step()
        read, self._read = self._read, None
        if read and read[0] is self._protocol.history.sitting_draw(self._protocol.key):
            for request in self._protocol.requests()[:1]:
                if approval(self._protocol, request) != read[1]:
                    self._read = read
                    raise Obstacle(Notice.REQUEST_CHANGED)
        approved = self._protocol.approve()
        self._commit()
        return approval(self._protocol, approved)

    def invitation(self, **changes: str) -> InvitationText:
        """What our assembly's members are told of it, after any changes."""
        # A terminal in another encoding sends what UTF-8 cannot carry.
        changes = {part: one.encode(errors="replace").decode() for part, one in changes.items()}
        text = replace(self.node.archive.invitations.of(self._protocol.key), **changes)
        if changes:
            self._protocol.set_invitation(text)
            self._commit()
        return text

    def holder(self, member: str) -> Holder | None:
        self.catch_up()
        return holder_of(self.node, member)

    def accept(self, member: str, shown: list[bytes] | None = None) -> Accepted:
        """The seats that the member was shown, or else all that they hold."""
        if (holder := self.holder(self.roster.find(self._own_id(member)).id)) is None:
            raise Obstacle(Kind.NOT_SEATED, Action.SHOW)
        if shown is None and not holder.seats:
            raise Obstacle(Notice.ASKED_ELSEWHERE)
        note(self.node, holder, "accepted_at", shown)
        self.catch_up()
        return Accepted(holder.member.label, Names(one.name for one in holder.seats if not shown or one.key in shown))

    def decline(self, member: str, start: str | None = None) -> Declined:
        """Every seat, or the one in the node named `start` and all that rest on it."""
        self._network().step()
        found = self.roster.find(self._own_id(member))
        before = was.seats if (was := self.standing(found.id)) else []
        key = seat_named(before, start).key if before and start is not None else None
        self._protocol.seating.decline(bytes.fromhex(found.id), key)
        self._commit()
        kept = {one.key for one in now.seats} if (now := self.standing(found.id)) else set()
        lost = [one for one in before if one.key not in kept]
        reached, unreached = (Names(one.name for one in lost if one.federated is told) for told in (True, False))
        return Declined(found.label, reached, unreached)

    def mail(self, **changes: Any) -> ShownMail:
        return self.secretary.set_mail(**changes)

    def preview_notify(self, reserves: int = 0, again: bool = False) -> Notified:
        self.catch_up()
        return self.secretary.preview(reserves, again)

    async def notify(self, report: Callable[[Message], None] | None = None, **request: Any) -> Notified:
        self.catch_up()
        return await self.secretary.notify(self.machine, report=report, **request)

    def relay(self, mode: str | None = None) -> Relay:
        """Whether a parent serves members' links, after any change."""
        if mode is not None:
            set_mode(self.node, mode)
            self._commit()
        return relay(self.node, self.running)

    def resume(self) -> None:
        if not self._protocol.recovering or self.node.has_moved:
            raise Obstacle(Notice.NOT_RECOVERING)
        self._network().recovery.end()

    def _own_id(self, text: str) -> str:
        """Someone on several rosters goes by one id in a draw, which need not be ours."""
        sitting = self._protocol.history.sitting()
        for person, contact in self._contacts.known(sitting).items() if sitting and len(text) >= 8 else ():
            if person.hex().startswith(text.lower()):
                return member_id(contact.salt, contact.identifier).hex()
        return text

    def _network(self) -> RunningNode:
        if self.running is None:
            raise NotRunning(self.node.home)
        return self.running

    def catch_up(self) -> Participant:
        """Act on changes to the roster, which other threads and processes edit."""
        if self.running and not self.running.storage_trouble:
            self.running.step()
        return self._protocol

    def _commit(self) -> None:
        if self.running is None:
            self.node.save()
            return
        try:
            self.running.step()
        except StorageError:
            raise Obstacle(Notice.DISK_FULL) from None


def _inviter(invite: Invite, welcome: Welcome) -> Inviter:
    charter, term = welcome.charter, Span(welcome.term_seconds)
    return Inviter(charter.name, fingerprint(invite.key), charter.seats, term, Names(welcome.children))
