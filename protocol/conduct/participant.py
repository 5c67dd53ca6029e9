"""A node's behaviour in one ledger. Records go into its archive, `advance` is called, and its own come out."""

from dataclasses import astuple
from functools import partial

from protocol.conduct.consent import Request
from protocol.conduct.context import Context
from protocol.conduct.convenor import Convenor
from protocol.conduct.edges import Edges
from protocol.conduct.keyring import Keyring
from protocol.conduct.lister import Lister
from protocol.conduct.patience import Patience
from protocol.conduct.seating import Seating
from protocol.conduct.voter import Voter
from protocol.conduct.vouching import Vouching
from protocol.conduct.waiting import may_join
from protocol.graph.invitations import MOST_CHARACTERS, InvitationText, Salted
from protocol.ledger import limits
from protocol.ledger.keys import Identity
from protocol.ledger.records import Approve, Charter, Invitation, is_name
from protocol.ledger.wire import pack
from protocol.people.tags import Members
from protocol.terms.history import History
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind
from protocol.words.layers import Layer


def check_charter(charter: Charter) -> None:
    if not (is_name(charter.name) and len(charter.name) <= limits.NAME_CHARACTERS):
        raise Obstacle(Kind.BAD_NAME, most=limits.NAME_CHARACTERS)
    if not 1 <= charter.seats <= limits.SEATS:
        raise Obstacle(Kind.BAD_SEATS, seats=charter.seats, most=limits.SEATS)
    if charter.term_seconds is not None and not 1 <= charter.term_seconds <= limits.TERM_SECONDS:
        raise Obstacle(Kind.BAD_TERM)
    if charter.no_overlap and not charter.federation:
        raise Obstacle(Layer.ONLY_FEDERATIONS)


class Participant(Context):
    def __init__(self, identity: Identity, history: History, members: Members | None, now: float) -> None:
        """The ledger already has this node's charter. It has `members` only as a community, at home."""
        super().__init__(identity, history, now)
        self._advanced_to = 0, 0
        self.edges = Edges(self)
        self.keyring = Keyring(self)
        self.patience = Patience(self)
        self.seating = Seating(self, members)
        self.convenor = Convenor(self, self.patience, self.keyring)
        self.lister = Lister(self, members, self.keyring) if members else None
        is_prepared = self.lister.is_published_for if self.lister else partial(may_join, self)
        self.voter = None if self.charter.federation else Voter(self, is_prepared, self.patience)
        self.vouching = Vouching(self)

    @property
    def is_busy(self) -> bool:
        """Whether `advance` has more to do, even if nothing arrives."""
        return self.may_sign and self.lister is not None and self.lister.is_busy

    @property
    def is_at_rest(self) -> bool:
        """Whether it has acted on all that it holds."""
        return not self.is_busy and self._advanced_to == self.archive.state

    def advance(self, now: float) -> None:
        """Take every step that is due."""
        self.now = now
        every = self.edges, self.keyring, self.lister, self.seating, self.convenor, self.voter, self.vouching
        parts = [one for one in every if one]
        records = None
        while self.may_sign and records != len(self.archive.logs.journal):
            records = len(self.archive.logs.journal)
            for part in parts:
                part.advance()
        self._advanced_to = self.archive.state

    def amend(self, charter: Charter) -> None:
        check_charter(charter)
        if charter != self.charter:
            self.write(charter)

    def set_invitation(self, text: InvitationText) -> None:
        if max(map(len, astuple(text))) > MOST_CHARACTERS:
            raise Obstacle(Kind.INVITATION_TOO_LONG, most=MOST_CHARACTERS)
        if text != self.archive.invitations.of(self.key):
            self.require_may_sign()
            salt = self.identity.derive("invitation", self.archive.logs.by_author[self.key].length)[:32]
            self.write(Invitation(self.archive.blobs.add(pack(Salted(salt, text)))))

    def requests(self) -> list[Request]:
        """The draws that wait for this steward's approval. The first is the one that `approve` agrees to."""
        return self.voter.requests() if self.voter else []

    def approve(self) -> Request:
        """One at a time, so that a convenor cannot slip a second request in behind the first."""
        for request in self.requests():
            self.write(Approve(request.attempt.id))
            return request
        raise Obstacle(Kind.NOTHING_TO_APPROVE, Action.SEE_STATUS)
