"""The names of seated people. They go from child to parent, link by link, and only to nodes where they sit.

Whoever sits in a parent sits in one of its children, so no node handles the name of anyone outside its own assembly,
bar those of a past one who still sit in a head that was drawn from it.
A child sends its whole list each time, so erasing a member erases them all the way up.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.ledger.keys import digest_of
from protocol.ledger.wire import Malformed, build, pack, unpack
from protocol.people.member_ids import member_id
from protocol.sync.messages import Contact, Contacts
from protocol.terms.outcome import Assemblies, FullOutcome
from protocol.terms.sitting import Sitting
from protocol.terms.tower import Stack
from protocol.words.findings import Obstacle


class ContactBook:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._from_children: dict[bytes, Contacts] = {}
        for child, message in node.storage.query("SELECT child, message FROM contacts"):
            self._from_children[child] = Contacts(0, ())
            with suppress(Malformed):  # The child sends them again.
                self._from_children[child] = build(Contacts, unpack(message))
        self._changes = 0
        self._told: dict[bytes, Contacts] = {}
        self._told_when: tuple[object, ...] = ()

    def known(self, sitting: Sitting) -> dict[bytes, Contact]:
        """A community knows its own members wherever they sit; a federation, those in its own assembly."""
        node, seated = self._node, sitting.assemblies()
        everyone = (person for assembly in seated.values() for person in assembly)
        return self._known(sitting, seated, everyone if node.roster else seated.get(node.home.key, ()))

    def known_today(self) -> dict[bytes, Contact]:
        """With those who sit in a head by an earlier draw of ours."""
        node = self._node
        return {one.person: one for _, one in self._of(_seated_through(node, None if node.roster else node.home.key))}

    def _of(self, seated: dict[Stack, list[bytes]]) -> Iterator[tuple[Sitting, Contact]]:
        for stack, people in seated.items():
            known = self._known(stack.sitting, stack.seated, people)
            yield from ((stack.sitting, known[person]) for person in people if person in known)

    def _known(self, sitting: Sitting, seated: Assemblies, people: Iterable[bytes]) -> dict[bytes, Contact]:
        node, key, wanted = self._node, self._node.home.key, set(people)
        known: dict[bytes, Contact] = {}
        if node.roster is None:
            for child, message in self._from_children.items():
                for one in (one for one in message.contacts if one.person in wanted):
                    if sitting.roots:
                        is_taken = _is_theirs(sitting, one)
                    else:
                        # A head has no rosters, and someone on several goes by an id that only one of them can open.
                        is_best = one.person not in known or member_id(one.salt, one.identifier) == one.person
                        is_taken = is_best and one.person in seated.get(child, ())
                    if is_taken:
                        known[one.person] = one
            return known
        root = sitting.root_of(key)
        for person, own_id in root.own_ids(key, wanted).items() if root else ():
            if (member := node.roster.get(own_id.hex())) and (opening := node.roster.opening(member.id)):
                known[person] = Contact(person, *opening, member.name or member.number, member.email, member.phone)
        return known

    def take(self, peer: bytes, message: Contacts) -> None:
        before = self._from_children.get(peer, Contacts(0, ()))
        if before == message or peer not in seating_children(self._node):
            return
        storage, statement = self._node.storage, "INSERT OR REPLACE INTO contacts VALUES (?, ?)"
        if before.contacts == message.contacts:
            # Every child says this at each draw above, and again on each new link.
            storage.change_lightly(statement, [(peer, pack(message))])
        else:
            storage.change(statement, peer, pack(message))
            self._changed(replaced=not set(before.contacts).issubset(message.contacts))
        self._from_children[peer] = message

    def forget(self, peer: bytes) -> None:
        self._told.pop(peer, None)
        self._told_when = ()

    def news(self, peers: Sequence[bytes]) -> Iterator[tuple[bytes, Contacts]]:
        node = self._node
        state = node.tower.seating, self._changes, node.roster and node.roster.version()
        if state == self._told_when or not node.tower.stacks():
            return
        self._told_when = state
        self._drop_stale()
        for parent in (peer for peer in node.layers.parents if peer in peers):
            contacts = dict.fromkeys(self._proven(*one) for one in self._of(_seated_through(node, parent)))
            message = Contacts(_terms(node, node.home.key, parent), tuple(contacts)[: limits.SEATS])
            if self._told.get(parent) != message:
                self._told[parent] = message
                yield parent, message

    def _proven(self, sitting: Sitting, contact: Contact) -> Contact:
        """A community signs for a member who is on other rosters too. A federation passes that on."""
        if root := sitting.root_of(self._node.home.key) if self._node.roster else None:
            member = member_id(contact.salt, contact.identifier)
            with suppress(Obstacle):
                proofs = self._node.protocol.seating.proofs(root, member, _statement(root, contact))
                return replace(contact, proofs=proofs)
        return contact

    def _drop_stale(self) -> None:
        """A child that is behind us cannot yet have withdrawn those whose seats have ended."""
        node, children = self._node, seating_children(self._node)
        if not self._from_children:
            return
        seated = set[bytes]().union(*_seated_through(node, node.home.key).values())
        for child, message in list(self._from_children.items()):
            if child not in children:
                node.storage.change("DELETE FROM contacts WHERE child = ?", child)
                del self._from_children[child]
                self._changed(replaced=True)
                continue
            kept = tuple(one for one in message.contacts if one.person in seated)
            if kept != message.contacts and message.term < (terms := _terms(node, child, node.home.key)):
                self.take(child, Contacts(terms, kept))

    def _changed(self, *, replaced: bool) -> None:
        self._changes += 1
        if replaced:
            self._node.storage.scrub()


def seating_children(node: StoredNode) -> set[bytes]:
    """A child that has left keeps its seats until the term ends, ours or that of a head that was drawn from us."""
    protocol, key = node.protocol, node.home.key
    draws = [one.sitting.drawn_in[key].draw for one in node.tower.stacks()[1:] if key in one.sitting.drawn_in]
    draws += filter(None, [protocol.history.sitting_draw(key)])
    return {child for graph in (protocol.graph, *(one.graph for one in draws)) for child in graph.children[key]}


def _seated_through(node: StoredNode, key: bytes | None) -> dict[Stack, list[bytes]]:
    """Those who sit today in a node's assembly, or above by a past one of its. With no node, everyone."""
    seated: dict[Stack, dict[bytes, None]] = {}
    for at, stack in (node.tower.today_over(key) if key else node.tower.today()).items():
        passed = set(stack.seated.get(key or at, ()))
        seated.setdefault(stack, {}).update(dict.fromkeys(filter(passed.__contains__, stack.seated[at])))
    return {stack: list(people) for stack, people in seated.items()}


def _terms(node: StoredNode, child: bytes, parent: bytes) -> int:
    """It grows with each draw that ends seats which a child has in or through its parent."""
    histories, graph = node.tower.histories, node.tower.graph
    heads = [one for one in graph.above(parent) if one in histories and graph.charter(one).no_overlap]
    draws = [histories[head].sitting_draw(head) for head in heads]
    draws += [] if parent in heads else [histories[None].sitting_draw(child)]
    return sum(draw.term for draw in draws if draw)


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
