"""A child's go-between: what it says in its head's circle of its own home, and at home of that circle."""

from dataclasses import replace

from protocol.conduct.participant import Participant
from protocol.conduct.vouching import vouchers_for
from protocol.ledger import limits
from protocol.ledger.envelope import Record, ids
from protocol.ledger.layer_records import Above, Ask, Depth, Offer, Update
from protocol.ledger.records import Charter, Invitation
from protocol.terms.outcome import FullOutcome
from protocol.terms.summaries import is_news, news_of, summary_of, untold
from protocol.terms.tower import Tower


def as_child(charter: Charter) -> Charter:
    """In a circle every child votes and holds dice as a community does, whatever it is at home."""
    return replace(charter, federation=False, convenes=False, no_overlap=False)


def copy_invitation(source: Participant, target: Participant) -> None:
    said, copied = (one.archive.signed(source.key, Invitation)[-1:] for one in (source, target))
    if said and said[0].body.text in source.archive.blobs.shelf and [one.body for one in copied] != [said[0].body]:
        target.write(said[0].body)


class Offering:
    def __init__(self, node: Participant, tower: Tower) -> None:
        self._node = node
        self._head = node.archive.circle or b""
        self._tower = tower
        self._done_at: object = None
        self._told: dict[bytes, object] = {}

    @property
    def stands(self) -> bool:
        return self._head in self._node.graph

    def advance(self, home: Participant) -> None:
        if self._done_at != (state := self._tower.state):
            self._tell_home(home)
            if self.stands:
                self._describe(home)
                self._borrow_dice(home)
                self._offer(home)
                for offer in self._offers_in_use():
                    self._update(home, offer)
            self._done_at = state

    def is_reminded(self) -> bool:
        """Whether the head wants a new assembly of us: for its round, or because it has had to draw without one."""
        node, offer = self._node, self._node.archive.offers.last(self._node.key)
        if not self.stands or not node.voter or (offer and node.now < offer.body.summary.ends):
            return False
        last = node.history.sitting_draw(self._head)
        if (
            last
            and node.key in last.graph
            and (offer is None or offer.body.summary.ends <= last.began)
            and not node.charter.asks_first
        ):
            return True
        unjoined = (one for one in node.history.open_successions() if node.key not in one.steps)
        leading = filter(None, map(node.patience.leading, unjoined))
        return any(node.key in one.graph and node.voter.consent.is_given(one) for one in leading)

    def _tell_home(self, home: Participant) -> None:
        node, said = self._node, home.archive.heads.said.get(home.key, {}).get(self._head)
        if self.stands or said:
            is_lone = self.stands and not (home.charter.federation or home.graph.edges or home.charter.term_seconds)
            term = node.history.agreed_seconds(node.key) if is_lone else None
            above = Above(self._head, node.archive.links.name(self._head), self.stands, term)
            if said is None or said.body != above:
                home.write(above)

    def _describe(self, home: Participant) -> None:
        node = self._node
        node.amend(as_child(home.charter))
        if (depth := self._tower.depth_of(node.key)) != node.archive.offers.depth(node.key):
            node.write(Depth(depth))
        if not home.charter.federation:
            copy_invitation(home, node)  # The head may serve our members' links.

    def _borrow_dice(self, home: Participant) -> None:
        node = self._node
        for frozen in filter(None, (one.decided for one in home.history.open_successions())):
            if (draw := frozen.draw).lender == self._head:
                if toss := node.archive.loans.tosses.get(node.key, {}).get(draw.id):
                    home.tosses[draw.id] = toss.body.signature
                elif all(one.body.draw != draw.id for one in node.archive.signed(node.key, Ask)):
                    node.write(Ask(draw.id))

    def _offer(self, home: Participant) -> None:
        node, draw = self._node, home.history.sitting_draw(home.key)
        if draw is None or any(one.body.summary.draw == draw.id for one in node.archive.offers.of(node.key)):
            return
        if outcome := home.history.outcomes.of(draw):
            summary = summary_of(outcome, node.key)
            if vouchers := vouchers_for(home.archive, summary, node.key, self._head):
                node.write(Offer(summary, vouchers))

    def _offers_in_use(self) -> list[Record[Offer]]:
        """The latest, and any on which a sitting assembly above still rests."""
        offers = self._node.archive.offers.of(self._node.key)
        circles = (one for stack in self._tower.stacks() for one in stack.sitting.circles) if offers[1:] else ()
        used = {one.draw.offers.get(self._node.key) for one in circles}
        return [one for one in offers if one in used or one is offers[-1]]

    def _update(self, home: Participant, offer: Record[Offer]) -> None:
        node, draw = self._node, home.archive.rounds.draws.get(offer.body.summary.draw)
        outcome = draw and home.history.outcomes.of(draw)
        if not outcome or self._told.get(offer.id) == (changes := outcome.changes):
            return
        offers = node.archive.offers
        if isinstance(outcome, FullOutcome) and not outcome.graph.edges and offer.id not in self._told:
            told = (one for update in offers.updates_to(offer) for one in update.body.resigned)
            home.seating.declare_again(outcome, told)
        while len(earlier := offers.updates_to(offer)) < limits.UPDATES and is_news(outcome, node.key, earlier):
            basis = ids(untold(outcome, earlier))[: 2 * limits.EDGES]
            while len((news := news_of(outcome, node.key, earlier, basis))[0]) == limits.RESIGNATIONS and basis[1:]:
                basis = basis[: len(basis) // 2]
            node.write(Update(offer.id, min(offers.last_turn + 1, 2**53), basis, *news))
        self._told[offer.id] = changes
