"""The names of seated people. They go from child to parent, link by link, and only to nodes where they sit.

Whoever sits in a parent sits in one of its children, so no node handles the name of anyone outside its own assembly.
A child sends its whole list each time, so erasing a member erases them all the way up.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from node.stored_node import StoredNode
from protocol.ledger.keys import digest_of
from protocol.ledger.wire import build, pack, unpack
from protocol.people.member_ids import member_id
from protocol.sync.messages import Contact, Contacts
from protocol.terms.outcome import FullOutcome
from protocol.terms.sitting import Sitting
from protocol.words.findings import Obstacle


class ContactBook:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        rows = node.storage.query("SELECT child, message FROM contacts")
        self._from_children = {child: build(Contacts, unpack(message)) for child, message in rows}
        self._changes = 0
        self._told: dict[bytes, Contacts] = {}
        self._told_when: tuple[object, ...] = ()

    def known(self, sitting: Sitting) -> dict[bytes, Contact]:
        """A community knows its own members wherever they sit; a federation, those in its own assembly."""
        node, key, seated = self._node, self._node.home.key, sitting.assemblies()
        if node.roster is None:
            sent = (contact for message in self._from_children.values() for contact in message.contacts)
            return {one.person: one for one in sent if one.person in seated.get(key, ()) and _is_theirs(sitting, one)}
        root, known = sitting.root_of(key), {}
        everyone = {person for assembly in seated.values() for person in assembly}
        for person, own_id in root.own_ids(key, everyone).items() if root else ():
            if (member := node.roster.get(own_id.hex())) and (opening := node.roster.opening(member.id)):
                known[person] = Contact(person, *opening, member.name or member.number, member.email, member.phone)
        return known

    def take(self, peer: bytes, message: Contacts) -> None:
        if peer in seating_children(self._node) and self._from_children.get(peer) != message:
            self._node.storage.change("INSERT OR REPLACE INTO contacts VALUES (?, ?)", peer, pack(message))
            self._changed(replaced=peer in self._from_children)
            self._from_children[peer] = message

    def forget(self, peer: bytes) -> None:
        self._told.pop(peer, None)
        self._told_when = ()

    def news(self, peers: Sequence[bytes]) -> Iterator[tuple[bytes, Contacts]]:
        node, archive, history = self._node, self._node.archive, self._node.protocol.history
        changes = (
            len(history.moves.opened()),
            history.sitting_draw(node.home.key),
            archive.rounds.vacancies,
            archive.links.changes,
            self._changes,
        )
        state = (*changes, archive.blobs.arrivals, node.roster and node.roster.version())
        if state == self._told_when or (sitting := history.sitting()) is None:
            return
        self._told_when = state
        self._drop_stale(sitting)
        parents = [peer for peer in node.layers.parents if peer in peers]
        known, seated = self.known(sitting) if parents else {}, sitting.assemblies()
        for parent in parents:
            people = [person for person in seated.get(parent, ()) if person in known]
            message = Contacts(sitting.term, tuple(self._proven(sitting, known[person]) for person in people))
            if self._told.get(parent) != message:
                self._told[parent] = message
                yield parent, message

    def _proven(self, sitting: Sitting, contact: Contact) -> Contact:
        """A community signs for a member who is on other rosters too. A federation passes that on."""
        if root := sitting.root_of(self._node.home.key) if self._node.roster else None:
            member = member_id(contact.salt, contact.identifier)
            with suppress(Obstacle):
                return replace(
                    contact, proofs=self._node.protocol.seating.proofs(root, member, _statement(root, contact))
                )
        return contact

    def _drop_stale(self, sitting: Sitting) -> None:
        for child, message in list(self._from_children.items()):
            outcome = sitting.drawn_in.get(child)
            if child not in seating_children(self._node) or (outcome and message.term < outcome.draw.term):
                self._node.storage.change("DELETE FROM contacts WHERE child = ?", child)
                del self._from_children[child]
                self._changed(replaced=True)

    def _changed(self, *, replaced: bool) -> None:
        self._changes += 1
        if replaced:
            self._node.storage.scrub()


def seating_children(node: StoredNode) -> set[bytes]:
    """A child that has left keeps its seats until the term ends."""
    protocol = node.protocol
    draw = protocol.history.sitting_draw(protocol.key)
    return {*protocol.graph.children[protocol.key], *(draw.graph.children[protocol.key] if draw else ())}


def _statement(root: FullOutcome, contact: Contact) -> bytes:
    return digest_of("contact", root.draw.id, replace(contact, proofs=()))


def _is_theirs(sitting: Sitting, contact: Contact) -> bool:
    member = member_id(contact.salt, contact.identifier)
    return any(
        root.public_id(community, member) == contact.person
        and root.electorate.census.vouches(
            root.graph.names[community], member, _statement(root, contact), contact.proofs
        )
        for root in sitting.roots
        for community in root.graph.communities
    )
