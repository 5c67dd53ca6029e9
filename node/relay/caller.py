"""The community's end: at each visit it takes the replies, lets its members' time pass, and leaves new boxes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from node.relay.openings import milliseconds
from node.relay.questions import Wanted, as_linked, wanted_boxes
from node.relay.taking import take_replies
from node.seats.holders import holders
from node.seats.links import serving_parent
from node.seats.lodging import Lodging, mode, note_offer, offers, store_lodging, stored_lodging
from node.seats.page_addresses import is_page_address
from node.seats.preferences import preferences
from node.seats.waiting import Timekeeper
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.rounds.draw import Draw
from protocol.sync.messages import Boxes, Replies

_NO_BOXES = Boxes(0, ())
_DIGESTS_KEPT = 8
# Dates to answer by move when time is lost, and are worked out again this often.
_REFRESH_SECONDS = 60


@dataclass
class _Call:
    """One link to one parent."""

    message: Replies
    heard_at: float
    # No time has been counted on this link yet.
    is_first: bool
    is_new: bool = True
    is_taken: bool = False
    sent: Boxes | None = None


class Caller:
    def __init__(self, node: StoredNode, timekeeper: Timekeeper) -> None:
        self._node = node
        self._timekeeper = timekeeper
        self._calls: dict[bytes, _Call] = {}
        self._wanted: Wanted | None = None
        self._wanted_when: tuple[object, ...] = ()

    @property
    def is_stuck(self) -> bool:
        """A parent has handed over a reply that cannot be read or acted on."""
        return any(not call.is_new and not call.is_taken for call in self._calls.values())

    def has_left_all_at(self, parent: bytes) -> bool:
        """It has said what replies it has, and holds the boxes that answer them, unless it will take none."""
        if (call := self._calls.get(parent)) is None:
            return False
        message, wanted = call.message, self._wanted
        if wanted is None or not (message.address or message.holds):
            return True
        return not call.is_new and message.holds == (wanted.digest if parent == wanted.parent else None)

    def take(self, peer: bytes, message: Replies) -> None:
        node, last = self._node, self._calls.get(peer)
        if node.roster and peer in node.layers.parents:
            # It will be put into letters.
            note_offer(node, peer, message.address if is_page_address(message.address) else "")
            is_same = last and (last.message.address, last.message.holds) == (message.address, message.holds)
            is_first = last is None or (last.is_first and (last.is_new or not _is_whole(last)))
            self._calls[peer] = _Call(message, node.clock(), is_first, sent=last.sent if last and is_same else None)

    def forget(self, peer: bytes) -> None:
        self._calls.pop(peer, None)

    def advance(self) -> None:
        node = self._node
        if not node.roster or node.protocol.recovering:
            return
        lodging, serving = stored_lodging(node), serving_parent(node)
        is_in_use = serving or lodging.draw or any(call.message.holds for call in self._calls.values())
        if not is_in_use or (root := node.own_outcome()) is None:
            self._wanted = None
            return
        lodging = self._settled(self._carried_over(lodging, root.draw.id), serving)
        news = {parent: call for parent, call in self._calls.items() if call.is_new}
        for parent, call in news.items():
            # One that we have left may have kept the keys of opened links.
            replies = call.message.replies if parent.hex() in (lodging.parent, *lodging.former) else ()
            call.is_taken = not replies or take_replies(node, lodging, parent, replies)
        lodging.former = [one for one in lodging.former if bytes.fromhex(one) not in self._calls]
        lodging.has_given_links |= bool(lodging.parent) and self._timekeeper.has_links_at_parent()
        # A vacancy must be on disk before its reply counts as taken.
        node.save()
        wanted, ours = self._refresh(root.draw, lodging), news.get(bytes.fromhex(lodging.parent))
        if ours and _is_whole(ours):
            self._let_time_pass(ours, lodging, wanted)
            if ours.is_first:  # The dates to answer by have moved on by any time that was lost.
                self._timekeeper.save()
                self._wanted = None
                wanted = self._refresh(root.draw, lodging)
        _note_progress(lodging, wanted, ours.message.holds if ours else None)
        store_lodging(node, lodging)
        for call in news.values():
            call.is_new = False

    def news(self) -> Iterator[tuple[bytes, Boxes]]:
        """Only to a parent that has spoken first, so that nothing is withdrawn before its replies are taken."""
        if (wanted := self._wanted) is None:
            return
        for parent, call in self._calls.items():
            is_ours = parent == wanted.parent
            boxes, digest = (wanted.boxes, wanted.digest) if is_ours else (_NO_BOXES, None)
            is_due = call.sent != boxes if call.sent else call.message.holds != digest
            if is_due and not call.is_new and (is_ours or _is_whole(call)):
                call.sent = boxes
                yield parent, boxes

    def _carried_over(self, old: Lodging, draw: bytes) -> Lodging:
        """A new draw ends all links, but for those whose seats at a head outlast the old one."""
        if old.draw == draw.hex():
            return old
        outlasting = (as_linked(one, b"") for one in holders(self._node) if one.member.id in old.taken)
        kept = {one.member.id: {seat.id.hex() for seat in one.held} for one in outlasting if one}
        if not kept:
            return Lodging(draw.hex())
        return replace(
            old,
            draw=draw.hex(),
            moves=0,
            taken={member: old.taken[member] for member in kept},
            shown={member: [one for one in old.shown.get(member, ()) if one in kept[member]] for member in kept},
            earlier={member: [one.hex() for one in old.draws_of(member)] for member in kept},
        )

    def _settled(self, lodging: Lodging, serving: tuple[bytes, str] | None) -> Lodging:
        """Boxes stay where they are while their links work, even once new links lead to our own pages."""
        node = self._node
        parent, address = (serving[0].hex(), serving[1]) if serving else (lodging.parent, lodging.address)
        is_ours = bytes.fromhex(parent) in node.layers.parents
        has_moved_away = offers(node).get(bytes.fromhex(parent), address) != address
        if mode(node) == "off" or not is_ours or has_moved_away:
            parent = address = ""
        if (parent, address) == (lodging.parent, lodging.address):
            return lodging
        if lodging.parent:
            self._tell_again()
        moves = lodging.moves + bool(lodging.parent and parent)
        former = [one for one in (*lodging.former, lodging.parent) if one not in ("", parent)]
        moved = Lodging(lodging.draw, parent, address, former=former, moves=moves)
        return replace(moved, taken=lodging.taken, earlier=lodging.earlier)

    def _tell_again(self) -> None:
        """Their links no longer work, so they count as untold."""
        for holder in holders(self._node):
            seats = [seat.id for seat in holder.awaited if self._timekeeper.is_at_parent(seat.answer.told_at)]
            if seats and self._node.roster:
                self._node.roster.answers.start_afresh(holder.member.id, holder.draw, seats)

    def _refresh(self, draw: Draw, lodging: Lodging) -> Wanted:
        node = self._node
        period = node.clock() // _REFRESH_SECONDS
        state = draw.id, node.seats_version(), lodging.parent, sum(lodging.taken.values()), preferences(node), period
        if self._wanted is None or state != self._wanted_when:
            self._wanted, self._wanted_when = wanted_boxes(node, draw, lodging), state
        return self._wanted

    def _let_time_pass(self, call: _Call, lodging: Lodging, wanted: Wanted) -> None:
        """For those whose boxes were there, while the pages were up."""
        message = call.message
        # A parent whose clock is ahead must not move its outages out of the members' time.
        lead = max(0, message.clock - milliseconds(call.heard_at))
        has_served = message.address == lodging.address and message.holds and message.holds.hex() in lodging.digests
        openings = message.openings if has_served else ()
        spans = [((one.since - lead) / 1000, (min(one.until, message.clock) - lead) / 1000) for one in openings]
        unshown = {
            seat.answer.told_at
            for holder in wanted.holders
            for seat in holder.awaited
            if seat.id.hex() not in lodging.shown.get(holder.member.id, ())
        }
        now, timekeeper = (message.clock - lead) / 1000, self._timekeeper
        for since, until in [*spans, (now, now)]:
            timekeeper.answers_collected(until, since, except_for=unshown)


def _note_progress(lodging: Lodging, wanted: Wanted, holds: bytes | None) -> None:
    if wanted.digest is None:
        return
    lodging.taken = {member: lodging.taken.get(member, 0) for member in wanted.shown}
    if holds == wanted.digest:
        lodging.shown, lodging.digests = wanted.shown, [wanted.digest.hex()]
    elif wanted.digest.hex() not in lodging.digests:
        first, *later = [*lodging.digests, wanted.digest.hex()]
        lodging.digests = [first, *later[-_DIGESTS_KEPT:]]


def _is_whole(call: _Call) -> bool:
    """Every reply that the parent had has been acted on."""
    return call.is_taken and len(call.message.replies) < limits.BATCH_ITEMS
