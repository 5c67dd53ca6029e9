"""Sending the messages that are owed, each once."""

import asyncio
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from node.machine import Machine
from node.post import Mail, MailFailure, Outbox, Scope
from node.seats.errands import Errand, Purpose, trouble_text
from node.seats.holders import holder_of
from node.seats.mail_settings import mail_settings
from node.seats.reserves import listed_reserves
from node.seats.waiting import Timekeeper
from node.stored_node import StoredNode
from protocol.words.findings import Finding

Outcome = Literal["sent", "to send", "later", "refused", "no address"]
FIRST_PAUSE_SECONDS = 10
LONGEST_PAUSE_SECONDS = 3600
# About four days' worth.
MOST_TRIES = 100


class Retries:
    """The messages that failed for now, and when each is tried again. It outlasts a restart."""

    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._failed: dict[str, tuple[int, float]] = node.storage.setting("mail_retries", {})

    def __contains__(self, message: str) -> bool:
        return message in self._failed

    def __len__(self) -> int:
        return len(self._failed)

    def tries(self, message: str) -> int:
        return self._failed[message][0] if message in self._failed else 0

    def is_due(self, message: str) -> bool:
        if message not in self._failed:
            return True
        tries, last = self._failed[message]
        # A clock that has been put back must not hold it up.
        return not 0 <= self._node.clock() - last < min(FIRST_PAUSE_SECONDS << tries - 1, LONGEST_PAUSE_SECONDS)

    def put_off(self, messages: Iterable[str]) -> None:
        self._store(self._failed | {one: (self.tries(one) + 1, self._node.clock()) for one in messages})

    def hurry(self) -> None:
        self._store(dict.fromkeys(self._failed, (1, 0)))

    def keep_only(self, messages: Collection[str]) -> None:
        self._store({one: failed for one, failed in self._failed.items() if one in messages})

    def _store(self, failed: dict[str, tuple[int, float]]) -> None:
        if failed != self._failed:
            self._node.storage.remember("mail_retries", failed)
            self._failed = failed


@dataclass(frozen=True)
class Mailing:
    id: str
    name: str
    email: str
    purpose: Purpose
    assemblies: list[str]
    outcome: Outcome
    reason: str | None


def mailing_of(errand: Errand, outcome: Outcome | None = None, reason: str | None = None) -> Mailing:
    """Without an outcome, how it stands before any try."""
    member = errand.member
    outcome = outcome or ("to send" if errand.can_go else "refused" if errand.trouble else "no address")
    reason = reason or errand.trouble
    return Mailing(member.id, member.label, member.email, errand.purpose, errand.assemblies, outcome, reason)


class Mailer:
    def __init__(self, node: StoredNode, timekeeper: Timekeeper) -> None:
        self._node = node
        self._timekeeper = timekeeper
        self.retries = Retries(node)
        # Held from working out what is owed until it has gone. Between processes, the folder's lock does the same.
        self.turn = asyncio.Lock()
        # What last kept every message back.
        self.trouble: Finding | None = None

    async def send(self, machine: Machine, errands: list[Errand]) -> list[Mailing]:
        outbox, done = machine.outbox(mail_settings(self._node).connection()), list[Mailing]()
        self.trouble = None
        try:
            for place, errand in enumerate(errands):
                if not errand.can_go:
                    done.append(mailing_of(errand))
                elif self._is_still_owed(errand):
                    sending = asyncio.ensure_future(self._send(outbox, errand))
                    try:
                        done.append(await asyncio.shield(sending))
                    except MailFailure as failure:
                        self.trouble, left = failure.finding, errands[place:]
                        self.retries.put_off(one.id for one in left if one.can_go)
                        return done + [mailing_of(one, "later" if one.can_go else None) for one in left]
                    finally:
                        await asyncio.wait([sending])  # Even if we are interrupted, what went is noted.
            return done
        finally:
            await outbox.close()

    def _is_still_owed(self, errand: Errand) -> bool:
        """A long run gives time to answer, to be told by hand, or to be erased."""
        if errand.purpose == "reserve":
            listed = listed_reserves(self._node, errand.member.id)
            return any(one.member == errand.member and not one.is_asked for one in listed)
        holder = holder_of(self._node, errand.member.id)
        if not holder or (holder.member, holder.draw) != (errand.member, errand.draw):
            return False
        open_seats = (seat for seat in holder.awaited if errand.purpose == "reminder" or seat.answer.told_at is None)
        return {seat.id for seat in open_seats}.issuperset(errand.seats)

    async def _send(self, outbox: Outbox, errand: Errand) -> Mailing:
        node, member, letter = self._node, errand.member, errand.letter()
        assert node.roster
        sender = mail_settings(node).sender, node.protocol.charter.name
        # If the disk is full, it must refuse now: a message that cannot be noted would go again and again.
        node.roster.answers.note_trouble(member.id, errand.draw, errand.seats, None)
        try:
            await outbox.send(Mail(*sender, member.email, letter.subject, letter.text, letter.language))
        except MailFailure as failure:
            if failure.scope is Scope.EVERY_MESSAGE:
                raise
            reply = failure.finding.values.get("reply")
            reason = trouble_text(member, " ".join((reply.text if reply else str(failure)).split()))
            if failure.scope is Scope.FOR_NOW and self.retries.tries(errand.id) < MOST_TRIES:
                self.retries.put_off([errand.id])
                return mailing_of(errand, "later", reason)
            node.roster.answers.note_trouble(member.id, errand.draw, errand.seats, reason)
            return mailing_of(errand, "refused", reason)
        now, is_reminder = node.clock(), errand.purpose == "reminder"
        node.roster.answers.note(member.id, errand.draw, errand.seats, "reminded_at" if is_reminder else "told_at", now)
        if errand.purpose == "seat":
            self._timekeeper.begin(now)
        return mailing_of(errand, "sent")
