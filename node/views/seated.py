"""Who sits in an assembly, with the details that this node may know."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from node.roster.details.identity import matching_details
from node.roster.details.phones import national_number
from node.stored_node import StoredNode
from protocol.people.member_ids import member_id
from protocol.sync.messages import Contact
from protocol.terms.outcome import Assemblies
from protocol.terms.sitting import Sitting
from protocol.words.findings import Names, Quote

_EMAIL_OR_PHONE = re.compile(r"[\w.+'-]+@[\w.-]+|[0-9+(). /-]*")
_MOST_DOUBTFUL = 500


@dataclass(frozen=True)
class Seated:
    id: str
    roster_id: str | None
    name: str
    email: str
    phone: str
    from_: Names
    replacement: bool


@dataclass(frozen=True)
class Doubtful:
    """Our member who may or may not be someone on another roster. The other steward sees their side of the pair."""

    id: str
    name: str
    contact: str
    community: str
    their_id: str
    one_person: bool


def seated_in(sitting: Sitting, seated: Assemblies, at: bytes, known: dict[bytes, Contact]) -> dict[bytes, Seated]:
    outcome, names = sitting.drawn_in[at], sitting.names
    below = [(names[child], set(seated[child])) for child in sorted(outcome.graph.children[at], key=names.__getitem__)]

    def shown(person: bytes) -> Seated:
        origin = Names(child for child, theirs in below if person in theirs), person not in outcome.drawn[at]
        if (contact := known.get(person)) is None:
            return Seated(person.hex(), None, "", "", "", *origin)
        details = _one_line(contact.name), _detail(contact.email), _detail(contact.phone)
        return Seated(person.hex(), member_id(contact.salt, contact.identifier).hex(), *details, *origin)

    return {person: shown(person) for person in seated[at]}


def doubtful(node: StoredNode, sitting: Sitting) -> Iterator[Doubtful]:
    root = sitting.root_of(node.home.key)
    if root is None or node.roster is None:
        return
    own, pairs = root.graph.names[node.home.key], root.electorate.census.doubtful
    sides = ((*side, merged) for one, other, merged in pairs for side in ((one, other), (other, one)))
    ours = (side for side in sides if side[0][0] == own)
    for (_, member), (community, theirs), merged in islice(ours, _MOST_DOUBTFUL):
        if found := node.roster.get(member.hex()):
            yield Doubtful(found.id, found.label, found.email or found.phone, community, theirs.hex(), merged)


def sharing_a_contact(sitting: Sitting, head: bytes, known: dict[bytes, Contact]) -> Iterator[tuple[Names, Names]]:
    """Members of a head who have one email or phone, and come from different children. With those children."""
    seated, by_detail = sitting.assemblies(), dict[str, dict[bytes, str]]()
    for child in sitting.drawn_in[head].graph.children[head]:
        for one in (known[person] for person in seated[child] if person in known):
            for detail in matching_details("", one.email, national_number(one.phone, "")):
                by_detail.setdefault(detail, {})[one.person] = sitting.names[child]
    for group in {tuple(one.items()): one for one in by_detail.values() if len(set(one.values())) > 1}.values():
        people = (_one_line(known[one].name or known[one].email or known[one].phone) for one in group)
        yield Names(people), Names(dict.fromkeys(group.values()))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _detail(text: str) -> str:
    """A child may send anything as a member's email or phone."""
    return _one_line(text) if _EMAIL_OR_PHONE.fullmatch(text) else str(Quote(text))
