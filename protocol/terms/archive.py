"""A ledger with the rules of every format, and all that its records add up to."""

from protocol.format1.attempts import OldDraw
from protocol.format1.rules import OldRounds
from protocol.format1.story import is_drawn_twice
from protocol.graph.heads import Heads
from protocol.graph.invitations import Invitations
from protocol.graph.links import Links
from protocol.ledger.blobs import Shelf
from protocol.ledger.ledger import Ledger
from protocol.ledger.logs import Beyond
from protocol.people.match_keys import MatchKeys
from protocol.people.rosters import Rosters
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.draw import Draw
from protocol.rounds.forebear import BygoneDraw
from protocol.rounds.lending import Loans
from protocol.rounds.offers import Offers
from protocol.rounds.rules import Rounds


class Archive(Ledger):
    def __init__(self, shelf: Shelf, circle: bytes | None = None, keeper: bytes | None = None) -> None:
        """In a circle, only the head needs its children's invitations."""
        super().__init__(shelf, circle)
        self.links = Links(self)
        self.invitations = Invitations(self, only=None if keeper == circle else circle)
        self.heads = Heads(self)
        self.offers = Offers(self)
        self.loans = Loans(self)
        self.rosters = Rosters(self)
        self.match_keys = MatchKeys(self, self.links)
        self.rounds = Rounds(self, self.links)
        self.old_rounds = OldRounds(self, self.links, self.rounds)
        # Where it begins, if it is an excerpt.
        self.bygone: BygoneDraw | None = None

    @property
    def state(self) -> tuple[int, int]:
        """Changes whenever anything is added."""
        return len(self.logs.journal), self.blobs.arrivals

    def require_whole(self) -> None:
        if self.bygone:
            raise Beyond

    def is_drawn_twice(self, draw: Draw) -> bool:
        if isinstance(draw, OldDraw):
            return is_drawn_twice(self.old_rounds, draw)
        return isinstance(draw, DealtDraw) and draw.is_rivalled
