"""Spreading records: announce heads, and pull what is missing from whoever announced it.

Heads go to direct peers only, since a head is of use only from someone who can serve its records. Every step is
repeated on a timer, so a lost, late or doubled message costs only time.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import Any

from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import digest
from protocol.ledger.logs import Beyond
from protocol.ledger.records import Blob
from protocol.sync.access import Access
from protocol.sync.backing import backwards_from
from protocol.sync.blob_exchange import BlobExchange
from protocol.sync.intake import Intake
from protocol.sync.messages import Check, Fetch, Found, Heads, Held, Message, Parts, Pull, Pulse, Records, Seek
from protocol.sync.room import Room
from protocol.terms.history import History

PULSE_SECONDS = 2.0
# One pull at a time avoids fetching a record twice; a slow peer holds up the next only this long.
_TURN_SECONDS = 1.0
_ANSWER_SECONDS = 5.0
_SPARE_SECONDS_PER_NODE = 0.1
_LONGEST_SPARE_SECONDS = 8.0
# In a circle, once both sides know that they hold the same. The first still keeps a link alive.
_CALM_SECONDS = 8.0
_CALM_ONLOOKER_SECONDS = 60.0


@dataclass
class _Peer:
    announced: int = 0
    announced_blobs: int = -1
    # It asked for a blob that we lacked, so it is worth telling when more arrive.
    awaits_blobs: bool = True
    heard_at: float = float("-inf")
    spoke_at: float = float("-inf")
    announced_at: float = float("-inf")
    claims: set[bytes] = field(default_factory=set)
    asked_at: float = float("-inf")
    answer_due: bool = False
    scanning: bool = False
    cursor: int = 0
    digest: bytes | None = None
    told_digest: bytes | None = None
    has_announced: bool = False
    holds_of_ours: int = 0
    rests_until: float = float("-inf")
    has_rested: bool = False
    sought_at: float = float("-inf")


class Gossip:
    def __init__(self, history: History, key: bytes, room: Room) -> None:
        ledger = history.archive
        self.access = Access(ledger, history, key)
        self.intake = Intake(ledger, self.access, room)
        self._key = key
        self._ledger = ledger
        self._peers: dict[bytes, _Peer] = {}
        self._blobs = BlobExchange(ledger.blobs, self.intake.has_room_for_blob, self.intake.charge_for_blob)
        self._digest = (-1, b"")
        self._now = 0.0

    def connected(self, peer: bytes) -> None:
        self._peers[peer] = _Peer()
        self.intake.forget(peer)
        self._blobs.forget(peer)

    def disconnected(self, peer: bytes) -> None:
        self._peers.pop(peer, None)
        self.intake.forget(peer)
        self._blobs.forget(peer)

    def has_caught_up_with(self, peer: bytes) -> bool:
        """Whether the peer's last pulse showed exactly the records that we hold."""
        return peer in self._peers and self._peers[peer].digest == self._own_digest()

    def is_behind(self) -> bool:
        """Whether a peer has more for us, be it on its way or past a quota."""
        claims = (tip for peer, one in self._peers.items() if self.access.is_source(peer) for tip in one.claims)
        return any(tip not in self._ledger.logs for tip in claims) or bool(self.intake.room.at_their_limit())

    def has_heard(self, peer: bytes) -> bool:
        return peer in self._peers and self._peers[peer].heard_at > float("-inf")

    def has_all_of(self, peer: bytes) -> bool:
        """Whether all that the peer has announced is here. Unlike catching up, that is soon so in a busy ledger."""
        state = self._peers.get(peer)
        is_level = state and state.has_announced and all(tip in self._ledger.logs for tip in state.claims)
        return bool(is_level) or self.has_caught_up_with(peer)

    def peer_holds(self, peer: bytes, record: Record[Any]) -> bool:
        """Whether the peer holds one of our own records. Its pulse counts too, since equal ledgers send no heads."""
        is_announced = peer in self._peers and self._peers[peer].holds_of_ours > record.position
        return is_announced or self.has_caught_up_with(peer)

    def receive(self, peer: bytes, message: Message) -> Message | None:
        """Take a message, and return the answer to it if there is one."""
        state, is_source = self._peers[peer], self.access.is_source(peer)
        state.heard_at = self._now
        match message:
            case Pulse(theirs):
                state.digest = theirs
                if theirs != self._own_digest():
                    state.announced, state.announced_blobs = 0, -1
            case Heads(tips, blobs):
                state.has_announced = True
                self._note_heads(peer, state, tips, blobs)
            case Pull() if self.access.readable(peer):
                return self._serve(peer, message)
            case Records() if is_source:
                self._take(peer, state, message)
            case Seek(sought) if self.access.readable(peer):
                self._ledger.require_whole()
                return Found(self._batch(peer, backwards_from(self._ledger.logs, sought)))
            case Found() if is_source:
                self._take_found(peer, state, message)
            case Fetch() if self.access.may_fetch(peer):
                state.awaits_blobs |= not all(part.blob in self._ledger.blobs.shelf for part in message.parts)
                allowed = tuple(one for one in message.parts if self._may_serve(one.blob))
                refused = (one.blob for one in set(message.parts).difference(allowed))
                if self._ledger.bygone and any(blob in self._ledger.blobs.shelf for blob in refused):
                    raise Beyond
                return self._blobs.serve(Fetch(allowed))
            case Parts() if is_source:
                self._blobs.take(peer, message, self._now)
            case Check(asked) if self.access.may_fetch(peer):
                # It wants to know where it stands, so our pulse follows.
                state.spoke_at = state.announced_at = float("-inf")
                return Held(tuple(blob for blob in asked if blob in self._ledger.blobs.shelf))
        return None

    def outgoing(self, now: float, spare: Container[bytes] = ()) -> list[tuple[bytes, Message]]:
        """Call after the ledger has been stored, since this tells others what is in it. `now` never goes back.

        The `spare` peers should hear everything by other ways, so they are told only now and then.
        """
        self._now = now
        messages: list[tuple[bytes, Message]] = []
        access, held = self.access, len(self._ledger.logs.journal)
        members = access.members
        pause = min(_LONGEST_SPARE_SECONDS, _SPARE_SECONDS_PER_NODE * len(members))
        for peer, state in self._peers.items():
            is_onlooker = peer in access.onlookers and peer not in members
            # An onlooker's first pulse is its request, since it may not know of the circle yet.
            if is_onlooker and state.digest is None:
                continue
            is_informant = peer in access.informants and peer not in members
            readable, own_pause = access.readable(peer), PULSE_SECONDS if is_onlooker else pause * (peer in spare)
            if readable and now - state.announced_at >= own_pause:
                messages += ((peer, heads) for heads in self._announce(peer, state, readable, now))
            if readable or is_informant:
                shown = self._own_digest() if readable == held or is_informant else bytes(32)
                calm = _CALM_ONLOOKER_SECONDS if is_onlooker or is_informant else _CALM_SECONDS
                is_calm = self._ledger.circle and state.digest == state.told_digest == shown
                if now - state.spoke_at >= (calm if is_calm else max(PULSE_SECONDS, own_pause)):
                    state.spoke_at, state.told_digest = now, shown
                    messages.append((peer, Pulse(shown)))
        sources = [peer for peer in self._peers if self.access.is_source(peer)]
        quiet = {peer for peer in sources if now - self._peers[peer].heard_at > 2 * PULSE_SECONDS}
        return [
            *messages,
            *self._pull(sources, now),
            *self._seek(sources, now),
            *self._blobs.requests(sources, quiet, now),
        ]

    def _may_serve(self, blob: Blob) -> bool:
        """A node's ledgers share one shelf, and a circle's readers have no business with the rest of it."""
        return not self._ledger.circle or (self._ledger.blobs.is_named(blob) and self._ledger.blobs.is_packed(blob))

    def _own_digest(self) -> bytes:
        logs = self._ledger.logs
        if self._digest[0] != len(logs.journal):
            self._digest = len(logs.journal), digest("heads", b"".join(sorted(logs.tips())))
        return self._digest[1]

    def _announce(self, peer: bytes, state: _Peer, readable: int, now: float) -> Iterable[Message]:
        logs, blobs = self._ledger.logs, self._ledger.blobs.arrivals
        is_member, is_repeat = readable == len(logs.journal), not state.announced and state.digest is not None
        if is_member and not state.announced:
            tips = logs.tips()
        else:
            fresh = logs.journal[state.announced : readable]
            followed = {record.previous for record in fresh}
            # A peer is not told what it told us, except about its own log: that is its receipt.
            news = (one for one in fresh if one.id not in state.claims or one.author == peer)
            tips = [one.id for one in news if one.id not in followed]
        state.announced = readable
        # Heads that only repeat themselves must not hold back our pulse, by which the peer sees that we are behind.
        if tips or (is_member and state.awaits_blobs and state.announced_blobs != blobs):
            state.awaits_blobs &= state.announced_blobs == blobs
            state.announced_blobs, state.spoke_at = blobs, state.spoke_at if is_repeat else now
            state.announced_at = now
            yield Heads(tuple(tips[: 2 * limits.LEDGER_AUTHORS]), blobs)

    def _note_heads(self, peer: bytes, state: _Peer, tips: tuple[bytes, ...], blobs: int) -> None:
        logs = self._ledger.logs
        if len(state.claims) < limits.LEDGER_AUTHORS:
            state.claims.update(tips)
        ours = (logs[tip].position + 1 for tip in tips if tip in logs and logs[tip].author == self._key)
        state.holds_of_ours = max([state.holds_of_ours, *ours])
        self._blobs.note_arrivals(peer, blobs)

    def _pull(self, sources: list[bytes], now: float) -> list[tuple[bytes, Message]]:
        logs = self._ledger.logs
        states = {peer: self._peers[peer] for peer in sources}
        for state in states.values():
            state.claims = {tip for tip in state.claims if tip not in logs}
            state.answer_due = state.answer_due and now - state.asked_at < _ANSWER_SECONDS
        ahead = [peer for peer, state in states.items() if state.claims and not state.answer_due]
        ahead = [peer for peer in ahead if now >= states[peer].rests_until]
        if not ahead or any(one.answer_due and now - one.asked_at < _TURN_SECONDS for one in states.values()):
            return []
        peer = min(ahead, key=lambda peer: states[peer].asked_at)
        state = states[peer]
        state.asked_at, state.answer_due = now, True
        if state.scanning:
            return [(peer, Pull(b"", state.cursor))]
        return [(peer, Pull.beyond((author, log.length) for author, log in logs.by_author.items()))]

    def _seek(self, sources: list[bytes], now: float) -> Iterable[tuple[bytes, Message]]:
        states = [(peer, self._peers[peer]) for peer in sources if peer in self.intake.refused]
        due = [(peer, one) for peer, one in states if now - one.sought_at >= _ANSWER_SECONDS]
        if due and (sought := self.intake.backing.sought()):
            for peer, state in due:
                state.sought_at = now
                yield peer, Seek(sought)

    def _serve(self, peer: bytes, pull: Pull) -> Records:
        logs = self._ledger.logs
        if pull.cursor is None:
            return Records(self._batch(peer, logs.beyond(pull.lengths())), None)
        self._ledger.require_whole()
        return Records(self._batch(peer, logs.journal[pull.cursor : pull.cursor + limits.BATCH_ITEMS]), pull.cursor)

    def _batch(self, peer: bytes, wanted: Iterable[Record[Any]]) -> tuple[bytes, ...]:
        logs, readable = self._ledger.logs, self.access.readable(peer)
        batch: list[bytes] = []
        size = 0
        for record in wanted:
            if logs.index[record.id] >= readable or len(batch) == limits.BATCH_ITEMS or size >= limits.BATCH_BYTES:
                break
            batch.append(record.raw)
            size += len(record.raw)
        return tuple(batch)

    def _take(self, peer: bytes, state: _Peer, answer: Records) -> None:
        state.answer_due = False
        is_whole = self.intake.take(peer, answer.records, self._now)
        if answer.cursor is None and not is_whole and peer in self.intake.refused and not state.has_rested:
            # A parent will most likely bring the rest, which costs less than reading this peer's journal.
            state.has_rested, state.rests_until = True, self._now + _ANSWER_SECONDS
        elif answer.cursor is None:
            # Lengths cannot describe a fork. If asking by them gets us nowhere, we read the peer's journal.
            state.scanning, state.has_rested = not is_whole or not answer.records, False
        elif answer.cursor == state.cursor:
            state.cursor += len(answer.records)
            if not answer.records:
                state.scanning, state.claims = False, set()

    def _take_found(self, peer: bytes, state: _Peer, answer: Found) -> None:
        sought = self.intake.backing.sought()
        self.intake.take(peer, answer.records, self._now, only_backed=True)
        if sought != self.intake.backing.sought():
            # What we passed over in its journal may fit now.
            state.sought_at, state.cursor = float("-inf"), 0
