"""One member's place in the sitting draw."""

from typing import Any

from node.stored_node import StoredNode


def standing(node: StoredNode, member: str) -> dict[str, Any] | None:
    """None until this community has been in a draw."""
    key, sitting = node.home.key, node.protocol.history.sitting()
    root = sitting and sitting.root_of(key)
    if not sitting or not root:
        return None
    person = root.electorate.find(key, bytes.fromhex(member))
    ids = {} if person is None else root.electorate.ids(person)
    public_id, seated = next(iter(ids.values()), None), sitting.assemblies()
    theirs = [one for one in root.vacancies if ids.get(one.author) == one.body.member]
    opening = node.roster.opening(member) if node.roster else None
    return {
        "term": sitting.term,
        "draw": root.draw.id.hex(),
        "on_frozen_roster": person is not None,
        "id": member,
        "public_id": public_id.hex() if public_id else None,
        "salt": opening[0].hex() if opening else None,
        "identifier": opening[1] if opening else None,
        "declined": any(not one.body.left for one in theirs),
        "assemblies": [
            {
                "name": sitting.names[at],
                "federated": at in node.protocol.graph,
                "seats": outcome.seats(at),
                "population": outcome.population(at),
                "drawn": public_id in outcome.drawn[at],
                "seated": public_id in seated[at],
            }
            for at, outcome in sitting.drawn_in.items()
            if not ids.keys().isdisjoint(sitting.communities_under(at))
        ],
    }
