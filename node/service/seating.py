"""Requests after the draw: telling those who were picked, and recording their answers."""

from dataclasses import replace
from typing import Any

from node.seats.holders import Holder, holder_of, note
from node.seats.lodging import set_mode
from node.seats.mail_settings import ShownMail
from node.seats.secretary import Notified
from node.service.showing import Showing
from node.views.kinds import Notice
from node.views.relay import Relay, relay
from node.views.results import Accepted, Declined
from node.views.standing import seat_named
from protocol.graph.invitations import InvitationText
from protocol.people.member_ids import member_id
from protocol.words.findings import Names, Obstacle
from protocol.words.kinds import Action, Kind


class Seating(Showing):
    def invitation(self, **changes: str) -> InvitationText:
        """What our assembly's members are told of it, after any changes."""
        # A terminal in another encoding sends what UTF-8 cannot carry.
        changes = {part: one.encode(errors="replace").decode() for part, one in changes.items()}
        text = replace(self.node.tower.invitation_of(self._protocol.key), **changes)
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
        return Accepted(holder.member.label, Names(one.name for one in holder.seats if not shown or one.id in shown))

    def decline(self, member: str, start: str | None = None) -> Declined:
        """Every seat, or the one in the node named `start` and all that rest on it."""
        self._network().step()
        found = self.roster.find(self._own_id(member))
        before = was.seats if (was := self.standing(found.id)) else []
        key = seat_named(before, start).key if before and start is not None else None
        self.node.layers.decline(bytes.fromhex(found.id), key)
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

    async def notify(self, **request: Any) -> Notified:
        self.catch_up()
        return await self.secretary.notify(self.machine, **request)

    def relay(self, mode: str | None = None) -> Relay:
        """Whether a parent serves members' links, after any change."""
        if mode is not None:
            set_mode(self.node, mode)
            self._commit()
        return relay(self.node, self.running)

    def _own_id(self, text: str) -> str:
        """Someone on several rosters goes by one id in a draw, which need not be ours."""
        for person, contact in self._contacts.known_today().items() if len(text) >= 8 else ():
            if person.hex().startswith(text.lower()):
                return member_id(contact.salt, contact.identifier).hex()
        return text
