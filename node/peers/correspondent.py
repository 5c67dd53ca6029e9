"""Which part of a node takes each message from a peer, and which parts have news to send."""

import asyncio
import time
from collections.abc import Iterable

from node.peers.address_book import AddressBook
from node.peers.inviting import answer_knock
from node.peers.links import Links
from node.peers.presence import PresenceMap
from node.peers.receipts import Receipts
from node.peers.seat_reports import SeatReports
from node.peers.seated_contacts import ContactBook
from node.relay.caller import Caller
from node.relay.desk import Desk
from node.seats.waiting import Timekeeper
from node.storage.database import StorageError
from node.stored_node import StoredNode
from protocol.sync.exchange import Exchange, unwrapped
from protocol.sync.messages import (
    Boxes,
    Cards,
    Check,
    Contacts,
    Fetch,
    Knock,
    Message,
    Presence,
    Pull,
    Pulse,
    Replies,
    Report,
)
from protocol.sync.quotas import Accounts, Quotas
from protocol.terms.tower import Circle
from protocol.words.findings import Finding, finding_of


class Correspondent:
    def __init__(self, node: StoredNode, contacts: ContactBook, timekeeper: Timekeeper, accounts: Accounts) -> None:
        self.node = node
        self.exchange = Exchange(node.layers, accounts, Quotas())
        self.links = Links(self, node.clock)
        self.book = AddressBook(node)
        self.contacts = contacts
        self.receipts = Receipts(node, self.exchange)
        self.desk = Desk(node)
        self.caller = Caller(node, timekeeper)
        self.storage_trouble: Finding | None = None
        self._reports = SeatReports(node)
        self._presence = PresenceMap()
        # Those who should hear everything by other ways.
        self._spare_peers: set[bytes] = set()
        # Set when something has come that calls for a step.
        self._woken = asyncio.Event()

    @property
    def connected_members(self) -> list[bytes]:
        return list(filter(self.exchange.members.__contains__, self.links.peers))

    @property
    def online(self) -> set[bytes]:
        return {self.node.home.key, *self._presence.distances(self.connected_members)}

    def is_known(self, peer: bytes) -> bool:
        return self.exchange.is_expected(peer)

    def connected(self, peer: bytes) -> None:
        self.disconnected(peer)
        self.exchange.connected(peer)
        self._woken.set()

    def disconnected(self, peer: bytes) -> None:
        self.exchange.disconnected(peer)
        for part in (self.book, self._presence, self.contacts, self._reports, self.desk, self.caller, self.receipts):
            part.forget(peer)

    def received(self, peer: bytes, wrapped: Message) -> Message | None:
        circle, message = unwrapped(wrapped)
        if self.storage_trouble or message is None:
            return None  # An answer could carry a record of ours that is not on disk.
        self.receipts.note(peer, circle, message, is_ours=False)
        if not isinstance(message, Pulse | Presence | Pull | Fetch):
            self._woken.set()
        try:
            return self._answer(peer, message, circle)
        except StorageError as error:
            self.storage_trouble = finding_of(error)
            return None

    def _answer(self, peer: bytes, message: Message, circle: Circle) -> Message | None:
        match message:
            case Knock():
                return answer_knock(self.node, peer, message, is_current=self.links.has_greeted(peer))
            case Cards() if self.is_known(peer):
                self.book.take(peer, message)
            case Presence() if self.is_known(peer):
                self._presence.take(peer, message)
            case Contacts() if self.is_known(peer):
                self.contacts.take(peer, message)
            case Report() if self.is_known(peer):
                self._reports.take(peer, message)
            case Boxes():
                self.desk.take(peer, message)
            case Replies():
                self.caller.take(peer, message)
            case Pull() | Check():
                self.node.save()
        return self.exchange.receive(peer, message, circle)

    def _speak(self) -> None:
        self._send(self.exchange.outgoing(time.monotonic(), self._spare_peers))
        self._send(self.contacts.news(self.connected_members))
        self._send(self._reports.news(self.connected_members))
        self._send(self.desk.news(self.connected_members))
        self._send(self.caller.news())
        self._send(self.receipts.news(self.connected_members))

    def _tell_whereabouts(self) -> None:
        members = self.connected_members
        self._send(self.book.news(members))
        # A circle may have hundreds of children, who need not know which of the others are on.
        overlapping = self.node.layers.participants[None].graph
        self._send(self._presence.news([peer for peer in members if peer in overlapping], overlapping))

    def _send(self, messages: Iterable[tuple[bytes, Message]]) -> None:
        for peer, message in messages:
            self.receipts.note(peer, *unwrapped(message), is_ours=True)
            self.links.send(peer, message)
