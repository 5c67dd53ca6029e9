"""Tells members of their seats, reminds them, and lets the silent lapse: when asked to, or as the node runs."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from node.machine import Machine
from node.roster.answers import Answer
from node.seats.errands import Errand, to_ask, to_remind, to_tell
from node.seats.holders import Holder, holders
from node.seats.kinds import MailKind
from node.seats.lapsing import declare_lapses
from node.seats.links import has_links, is_served_by_parent, local_links
from node.seats.mail_settings import MailSettings, ShownMail, mail_settings, store_mail_settings
from node.seats.mailing import Mailer, Mailing, mailing_of
from node.seats.preferences import preferences
from node.seats.reserves import RESERVE, ReserveAnswer, listed_reserves, next_in_line, reserve_answers
from node.seats.waiting import Timekeeper
from node.storage.database import StorageError
from node.stored_node import StoredNode
from protocol.sync.boxes import node_of
from protocol.words.findings import Finding, Names, Obstacle, found

_TICK_SECONDS = 0.5
# Where no seats lapse. Otherwise it is half of the time to answer.
_REMINDER_SECONDS = 7 * 24 * 3600

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notified:
    messages: list[Mailing]
    warnings: list[Finding]
    reserves: list[ReserveAnswer]
    # What kept every remaining message back.
    trouble: Finding | None = None


class Secretary:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self.timekeeper = Timekeeper(node)
        self.mailer = Mailer(node, self.timekeeper)
        # Whoever serves the members' pages replaces this.
        self.pages_are_up: Callable[[], bool] = lambda: False
        self._holders: tuple[object, list[Holder]] = None, []

    def set_mail(self, **changes: Any) -> ShownMail:
        node, before = self._node, mail_settings(self._node)
        if not node.roster:
            raise Obstacle(MailKind.ONLY_COMMUNITIES)
        if not changes:
            return before.shown()
        store_mail_settings(node, after := before.changed(**changes))
        if replace(after, automatic=before.automatic, reminder=before.reminder) != before:
            node.roster.answers.forget_troubles()  # They may have been the old server's.
            self.mailer.trouble = None
            self.mailer.retries.hurry()
        return after.shown()

    def preview(self, reserves: int, again: bool) -> Notified:
        errands = self._asked_for(reserves, again)
        warnings = list(self._warnings(errands, again))
        return Notified(list(map(mailing_of, errands)), warnings, reserve_answers(self._node))

    async def notify(self, machine: Machine, reserves: int = 0, again: bool = False) -> Notified:
        """`again` starts afresh with everyone who has not answered."""
        node = self._node
        async with self.mailer.turn:
            errands = self._asked_for(reserves, again)
            mail_settings(node).connection()
            if not has_links(node):
                raise Obstacle(MailKind.NO_LINKS)
            assert node.roster
            for one in errands:
                if one.can_go and (again or one.purpose == "reserve"):
                    node.roster.answers.start_afresh(one.member.id, one.draw, one.seats)
            warnings = list(self._warnings(errands, again))
            messages = await self.mailer.send(machine, errands)
            self._count()
        return Notified(messages, warnings, reserve_answers(node), self.mailer.trouble)

    async def work(self, machine: Machine, commit: Callable[[], None]) -> None:
        """Until it is cancelled. A slow mail server does not hold up the count."""

        async def watch() -> None:
            if self.watch():
                commit()

        if self._node.roster:
            async with asyncio.TaskGroup() as chores:
                chores.create_task(_repeat(watch))
                chores.create_task(_repeat(lambda: self.send_due(machine)))

    def watch(self) -> bool:
        """Whether a lapse was signed."""
        awaited = self._count()
        within = preferences(self._node).answer_within if awaited else None
        if within is None or self._node.protocol.recovering or not self.timekeeper.is_informed():
            return False
        return declare_lapses(self._node, awaited, lambda told_at: self.timekeeper.waited(told_at) >= within)

    async def send_due(self, machine: Machine) -> None:
        async with self.mailer.turn:
            if due := self._due(machine):
                await self.mailer.send(machine, due)

    def has_mail_due(self, machine: Machine) -> bool:
        return self.mailer.turn.locked() or bool(self._due(machine))

    def _due(self, machine: Machine) -> list[Errand]:
        node, retries = self._node, self.mailer.retries
        settings = mail_settings(node) if machine.abilities.sends_mail else MailSettings()
        if not settings.server or not (settings.automatic or settings.reminder or retries) or node.protocol.recovering:
            return []
        everyone, within = self._current(), preferences(node).answer_within
        patience = within / 2 if within else _REMINDER_SECONDS
        owed = _some(to_tell(node, one) for one in everyone)
        owed += _some(to_ask(node, one) for one in (listed_reserves(node) if retries else []))
        owed = [one for one in owed if one.id in retries or (settings.automatic and one.purpose == "seat")]
        if settings.reminder:
            owed += _some(to_remind(node, one, lambda at: self.timekeeper.waited(at) >= patience) for one in everyone)
        retries.keep_only({one.id for one in owed if one.can_go})
        due = [one for one in owed if one.can_go and retries.is_due(one.id)]
        return due if self.pages_are_up() or is_served_by_parent(node) else []

    def _asked_for(self, reserves: int, again: bool) -> list[Errand]:
        node = self._node
        if not node.roster:
            raise Obstacle(MailKind.ONLY_COMMUNITIES)
        if not node.sitting():
            raise Obstacle(MailKind.NO_DRAW)
        everyone = [_as_if_untold(one) if again and one.member.email else one for one in holders(node)]
        waiting = next_in_line(node, reserves)
        return _some([*(to_tell(node, one) for one in everyone), *(to_ask(node, one) for one in waiting)])

    def _warnings(self, errands: list[Errand], again: bool) -> Iterator[Finding]:
        """What a steward should know before members are written to."""
        node = self._node
        if local := local_links(node):
            yield local
        if not has_links(node):
            yield found(MailKind.NO_LINKS)
        elif not self.pages_are_up() and not is_served_by_parent(node):
            yield found(MailKind.PAGES_ARE_DOWN)
        seats = (seat for errand in errands for seat in zip(errand.seats, errand.assemblies, strict=True))
        names = {node.home.key if seat == RESERVE else node_of(seat): name for seat, name in seats}
        if silent := Names(name for key, name in names.items() if not node.tower.invitation_of(key)):
            yield found(MailKind.NO_INVITATION, names=silent)
        if self.timekeeper.has_stale_links() and not again:
            yield found(MailKind.LINKS_MOVED)

    def _count(self) -> list[Holder]:
        """Those who have been told of a seat, and have not accepted it."""
        roster = self._node.roster
        everyone = self._current() if roster and roster.answers.version() else []
        told = [(one, at) for one in everyone for seat in one.awaited if (at := seat.answer.told_at) is not None]
        self.timekeeper.count([at for _, at in told], pages_are_up=self.pages_are_up())
        return list({one.member.id: one for one, _ in told}.values())

    def _current(self) -> list[Holder]:
        if (version := self._node.seats_version()) != self._holders[0]:
            self._holders = version, holders(self._node)
        return self._holders[1]


def _as_if_untold(holder: Holder) -> Holder:
    return replace(holder, seats=[replace(seat, answer=Answer()) for seat in holder.awaited])


def _some(errands: Iterable[Errand | None]) -> list[Errand]:
    return list(filter(None, errands))


async def _repeat(chore: Callable[[], Awaitable[None]]) -> None:
    while True:
        await asyncio.sleep(_TICK_SECONDS)
        try:
            await chore()
        except StorageError:  # The node's own loop tells the steward.
            await asyncio.sleep(5)
        except Exception:
            log.exception("Telling members failed. The node goes on, and will try again")
            await asyncio.sleep(60)
