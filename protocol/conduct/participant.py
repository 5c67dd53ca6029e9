"""One node's whole behaviour. Records go into its ledger, `advance` is called, and its own records come out."""

from protocol.conduct.context import Context
from protocol.conduct.convenor import Convenor
from protocol.conduct.edges import Edges
from protocol.conduct.seating import Seating
from protocol.conduct.voter import Community
from protocol.format1.tags import Members
from protocol.ledger import limits
from protocol.ledger.keys import Identity
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Charter, is_name
from selection import Refusal


def check_charter(charter: Charter) -> None:
    if not (is_name(charter.name) and len(charter.name) <= limits.NAME_CHARACTERS):
        raise Refusal(f"A node's name is 1 to {limits.NAME_CHARACTERS} printable characters. Choose another.")
    if not 1 <= charter.seats <= limits.SEATS:
        raise Refusal(f"An assembly cannot have {charter.seats} seats. Give a number from 1 to {limits.SEATS:,}.")
    if charter.term_seconds is not None and not 1 <= charter.term_seconds <= limits.TERM_SECONDS:
        raise Refusal("A term lasts from one second to 20 years. Give a length such as 365d.")


class Participant(Context):
    def __init__(self, identity: Identity, ledger: Ledger, members: Members | None, now: float) -> None:
        """The ledger already has this node's charter. A federation has no `members`."""
        super().__init__(identity, ledger, now)
        self.edges = Edges(self)
        self.convenor = Convenor(self)
        self.community = Community(self, members) if members else None
        self.seating = Seating(self, members)

    def advance(self, now: float) -> None:
        """Take every step that is due."""
        self.now = now
        records = None
        while self.may_sign and records != len(self.ledger.logs.journal):
            records = len(self.ledger.logs.journal)
            self.edges.advance()
            self.convenor.advance()
            if self.community:
                self.community.advance()
            self.seating.advance()

    def amend(self, charter: Charter) -> None:
        check_charter(charter)
        if charter != self.charter:
            self.write(charter)

    def approve(self) -> int:
        """Agree to the rounds that are waiting for this steward, and return the term."""
        waiting = self.community.awaiting_approval() if self.community else []
        if not self.community or not waiting:
            raise Refusal(
                "No round is waiting for this node's approval, or it has already been given. "
                "`assembly status` shows what is going on."
            )
        self.require_may_sign()
        for attempt in waiting:
            self.community.approve(attempt)
        return max(attempt.proposal.term for attempt in waiting)
