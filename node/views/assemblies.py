"""A term's assemblies, with the names that this node may know."""

from typing import Any

from node.contacts import ContactBook
from node.roster.spreadsheet import to_csv
from node.stored_node import StoredNode
from protocol.evidence.report import cautions
from protocol.people.member_ids import member_id
from protocol.sync.messages import Contact
from protocol.terms.sitting import Share, Sitting
from protocol.words.phrases import moment


def draw_line(sitting: Sitting, contacts: ContactBook) -> dict[str, Any]:
    names = {person.hex(): one.name or one.email or one.phone for person, one in contacts.known(sitting).items()}
    return sitting.line() | {"names": dict(sorted(names.items()))}


def assemblies(node: StoredNode, sitting: Sitting, known: dict[bytes, Contact]) -> dict[str, Any]:
    main, seated, shares, line = sitting.main, sitting.assemblies(), sitting.shares(), sitting.line()
    people = {person.hex(): contact for person, contact in known.items()}

    def assembly(key: bytes) -> dict[str, Any]:
        draw, name = sitting.drawn_in[key], sitting.names[key]
        children = sorted(draw.graph.children[key], key=sitting.names.__getitem__)
        return {
            "name": name,
            "term": draw.frozen.term,
            "own": key == node.home.key,
            "kind": "federation" if children else "community",
            "population": draw.population(key),
            "seats": draw.seats(key),
            "empty_seats": draw.seats(key) - len(seated[key]),
            "members": [
                _person(person.hex(), people)
                | {
                    "from": [sitting.names[child] for child in children if person in seated[child]],
                    "replacement": person not in draw.drawn[key],
                }
                for person in seated[key]
            ],
            "children": [share_facts(share) for share in shares if share.parent == name],
        }

    def place(key: bytes) -> tuple[bool, int, str]:
        return key != node.home.key, -len(sitting.drawn_in[key].graph.subgraph(key).charters), sitting.names[key]

    return {
        "term": sitting.term,
        "is_past": node.protocol.history.sitting_draw(node.home.key) is not main.frozen,
        "draw": main.frozen.id.hex(),
        "began": moment(main.frozen.began, main.graph.term_seconds),
        "ends": moment(max(root.frozen.ends for root in sitting.roots), main.graph.term_seconds),
        "method": main.plan.method,
        "seed": main.seed.hex(),
        "explanation": list(main.plan.explanation),
        "guarantees": sitting.guarantees(),
        "cautions": cautions(node.ledger, sitting),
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
    return ids | {field: getattr(contact, field, "") for field in ("name", "email", "phone")}
