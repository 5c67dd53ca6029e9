"""Sending the messages that are owed, each once."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from node.machine import Machine
from node.post import Mail, MailFailure, Outbox, Scope
from node.seats.errands import Errand, Purpose, trouble_text
from node.seats.holders import holder_of
from node.seats.mail_settings import mail_settings
from node.seats.reserves import listed_reserves
from node.seats.retries import MOST_TRIES, Retries
from node.seats.waiting import Account
from node.stored_node import StoredNode
from protocol.words.findings import Finding

Outcome = Literal["sent", "to send", "later", "refused", "no address"]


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
    def __init__(self, node: StoredNode, account: Account) -> None:
        self._node = node
        self._account = account
        self.retries = Retries(node)
        # Held from working out what is owed until it has gone. Between processes, the folder's lock does the same.
        self.turn = asyncio.Lock()
        # What last kept every message back.
        self.trouble: Finding | None = None

    async def send(self, machine: Machine, errands: list[Errand], report: Callable[[Mailing], None]) -> None:
        outbox = machine.outbox(mail_settings(self._node).connection())
        self.trouble = None
        try:
            for place, errand in enumerate(errands):
                if not errand.can_go:
                    report(mailing_of(errand))
                elif self._is_still_owed(errand):
                    sending = asyncio.ensure_future(self._send(outbox, errand))
                    try:
                        report(await asyncio.shield(sending))
                    except MailFailure as failure:
                        self._hold_back(errands[place:], failure, report)
                        return
                    finally:
                        await asyncio.wait([sending])  # Even if we are interrupted, what went is noted.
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
            self._account.begin(now)
        return mailing_of(errand, "sent")

    def _hold_back(self, errands: list[Errand], failure: MailFailure, report: Callable[[Mailing], None]) -> None:
        self.trouble = failure.finding
        self.retries.put_off(errand.id for errand in errands if errand.can_go)
        for errand in errands:
            report(mailing_of(errand, "later" if errand.can_go else None))
