"""Telling those who were picked, and their answers."""

from collections import Counter

from node.seats.mail_settings import ShownMail
from node.seats.mailing import Mailing, Outcome
from node.seats.secretary import Notified
from node.terminal.blocks import Block, Blocks, aside, table, yes_or_no
from node.views.attendance import Attendance, Tally
from node.views.relay import Relay
from node.views.results import Declined
from protocol.graph.invitations import InvitationText
from protocol.words.findings import name

_OUTCOMES: dict[Outcome, str] = {
    "sent": "Sent",
    "to send": "To send",
    "later": "To be tried again by the running node",
    "refused": "Refused for good",
    "no address": "With no email address",
}
_WOULD_SERVE = {True: "would serve", False: "would not", None: "no answer yet"}
_COUNTS = ("Confirmed", "Told", "Not yet told", "No word", "Lapsed")


def invitation(text: InvitationText) -> Blocks:
    parts = {
        "What it is for": text.purpose,
        "When it meets": text.when,
        "Where it meets": text.where,
        "What it takes": text.takes,
        "What it pays": text.pays,
        "Whom to ask": text.contact,
    }
    yield from (f"{label}: " + "\n  ".join(part.splitlines()) for label, part in parts.items() if part)
    if not text:
        yield "There is no invitation. Write one with --purpose, --when, --where, --takes, --pays and --contact."


def mail(settings: ShownMail) -> Block:
    account = {"server": settings.server, "from": settings.from_, "user": settings.user}
    switches = {"automatic": yes_or_no(settings.automatic), "reminder": yes_or_no(settings.reminder)}
    return table(("Setting", "Value"), ((flag, value or "none") for flag, value in (account | switches).items()))


def notified(done: Notified, *, with_reserves: bool) -> Blocks:
    def row(one: Mailing) -> tuple[str, ...]:
        about = "reserve" if one.purpose == "reserve" else ", ".join(one.assemblies)
        return one.name, one.email, about, one.outcome, one.reason or ""

    yield from (aside(f"Warning: {warning}") for warning in done.warnings)
    if counts := Counter(one.outcome for one in done.messages):
        yield table(("Member", "Email", "For", "Outcome", ""), map(row, done.messages))
        yield " ".join(f"{words}: {counts[outcome]}." for outcome, words in _OUTCOMES.items() if counts[outcome])
    else:
        yield "Nobody is left to tell."
    if counts["refused"] or counts["no address"]:
        yield "Those whom mail cannot reach can be told by SMS or letter, from the pages: `assembly open`."
    if with_reserves and done.reserves:
        yield table(("Reserve", "Answer"), ((one.name, _WOULD_SERVE[one.would_serve]) for one in done.reserves))


def declined(loss: Declined) -> Blocks:
    where = f" in {loss.assemblies}" if loss.assemblies else ""
    yield f"{loss.member} has given up their seat{where}."
    if loss.unreached:
        yield f"{loss.unreached} will not hear of it, as this community is no longer federated there."
    yield "`assembly show` lists who sits now."


def attendance(now: Attendance) -> Blocks:
    def counts(one: Tally) -> tuple[int, ...]:
        return one.confirmed, one.told, one.untold, one.unknown, one.lapsed

    rows = (
        [f"{name(one.name)}{'' if one.whole else ' (our members)'}", one.seats, *counts(one), one.empty]
        for one in now.assemblies
    )
    yield table(("Assembly", "Seats", *_COUNTS, "Empty"), rows)
    if (own := now.assemblies[0]).children:
        rows = ([name(one.name), *counts(one)] for one in own.children)
        yield ""
        yield table(("From", *_COUNTS), rows, f"The seats of {name(own.name)}, by child")
    yield ""
    yield from (f"{name(one.name)}: {one.next_action}" for one in now.assemblies)


def relay(now: Relay) -> Blocks:
    yield f"The relay is set to {now.mode}. {now.state}"
    if now.trouble:
        yield aside(f"Warning: {now.trouble}")
