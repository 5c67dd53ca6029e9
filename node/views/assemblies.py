"""A term's assemblies, with the names that this node may know."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from node.contacts import ContactBook
from node.roster.spreadsheet import to_csv
from node.stored_node import StoredNode
from node.views.common import fresh_start
from node.views.others_words import contact_detail, one_line, with_names_quoted
from protocol.evidence.report import cautions
from protocol.people.member_ids import member_id
from protocol.sync.messages import Contact
from protocol.terms.sitting import Share, Sitting
from protocol.words.findings import sentences
from protocol.words.phrases import moment

_MOST_DOUBTFUL = 500


def draw_line(sitting: Sitting, contacts: ContactBook) -> dict[str, Any]:
    names = {person.hex(): one.name or one.email or one.phone for person, one in contacts.known(sitting).items()}
    return sitting.line() | {"names": dict(sorted(names.items()))}


def assemblies(node: StoredNode, sitting: Sitting, known: dict[bytes, Contact] | None) -> dict[str, Any]:
    """Without `known`, it is for the public, and has nobody's details."""
    main, seated, shares, line = sitting.main, sitting.assemblies(), sitting.shares(), sitting.line()
    people = {person.hex(): contact for person, contact in (known or {}).items()}

    def assembly(key: bytes) -> dict[str, Any]:
        outcome, name = sitting.drawn_in[key], sitting.names[key]
        children = sorted(outcome.graph.children[key], key=sitting.names.__getitem__)
        return {
            "name": name,
            "term": outcome.draw.term,
            "own": key == node.home.key,
            "kind": "federation" if children else "community",
            "population": outcome.population(key),
            "seats": outcome.seats(key),
            "empty_seats": outcome.seats(key) - len(seated[key]),
            "members": [
                _person(person.hex(), people)
                | {
                    "from": [sitting.names[child] for child in children if person in seated[child]],
                    "replacement": person not in outcome.drawn[key],
                }
                for person in seated[key]
            ],
            "children": [share_facts(share) for share in shares if share.parent == name],
        }

    def place(key: bytes) -> tuple[bool, int, str]:
        return key != node.home.key, -len(sitting.drawn_in[key].graph.subgraph(key).charters), sitting.names[key]

    return {
        "term": sitting.term,
        "is_past": node.protocol.history.sitting_draw(node.home.key) is not main.draw,
        "draw": main.draw.id.hex(),
        "began": moment(main.draw.began, main.draw.term_seconds),
        "ends": moment(max(root.draw.ends for root in sitting.roots), main.draw.term_seconds),
        "method": main.plan.method,
        "seed": main.seed.hex(),
        "explanation": [with_names_quoted(line, main.graph.names.values()) for line in main.plan.explanation],
        "guarantees": sitting.guarantees(),
        "cautions": sentences(cautions(node.archive, sitting)),
        "fresh_start": fresh_start(node.archive, sitting),
        "doubtful": list(_doubtful(node, sitting)) if known is not None else [],
        # Our own first, then from the top down.
        "assemblies": [assembly(key) for key in sorted(seated, key=place)],
        "vacancies": line["vacancies"],
        "overlaps": [
            {"communities": list(communities), "people": size}
            for root in sitting.roots
            for communities, size in zip(root.plan.federation.classes, root.plan.federation.sizes, strict=True)
            if len(communities) > 1
        ],
    }


def _doubtful(node: StoredNode, sitting: Sitting) -> Iterator[dict[str, Any]]:
    """Our members who may or may not be someone on another roster. The other steward sees their side of each pair."""
    root = sitting.root_of(node.home.key)
    if root is None or node.roster is None:
        return
    own = root.graph.names[node.home.key]
    pairs = (
        (*sides, merged)
        for one, other, merged in root.electorate.census.doubtful
        for sides in ((one, other), (other, one))
    )
    for (_, member), (community, theirs), merged in islice(
        (pair for pair in pairs if pair[0][0] == own), _MOST_DOUBTFUL
    ):
        if found := node.roster.get(member.hex()):
            details = {"id": found.id, "name": found.label, "contact": found.email or found.phone}
            yield details | {"community": community, "their_id": theirs.hex(), "one_person": merged}


def assemblies_csv(term: dict[str, Any]) -> bytes:
    """Takes what `assemblies` returns."""
    rows: list[list[str]] = []
    for one in term["assemblies"]:
        start = [str(one["term"]), one["name"]]
        for member in one["members"]:
            details = [member[field] for field in ("name", "email", "phone", "id")]
            rows.append([*start, *details, ", ".join(member["from"]), "fills a vacancy" * member["replacement"]])
        rows += [[*start, "", "", "", "", "", "empty seat"]] * one["empty_seats"]
    return to_csv(("Term", "Assembly", "Name", "Email", "Phone", "Id", "From", "Note"), rows)


def share_facts(share: Share) -> dict[str, Any]:
    return {"child": share.child, "held": share.held, "share": float(share.owed), "floor": share.floor}


def _person(person: str, known: dict[str, Contact]) -> dict[str, Any]:
    contact = known.get(person)
    ids = {"id": person, "roster_id": member_id(contact.salt, contact.identifier).hex() if contact else None}
    name, email, phone = (contact.name, contact.email, contact.phone) if contact else ("", "", "")
    return ids | {"name": one_line(name), "email": contact_detail(email), "phone": contact_detail(phone)}
