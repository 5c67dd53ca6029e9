"""What must stay true while assemblies live, worked out from who sits and not from how they were refilled."""

from collections import Counter
from collections.abc import Iterator, Mapping

from protocol.terms.sitting import Sitting


def broken_inheritance(sitting: Sitting) -> Iterator[str]:
    seated = sitting.assemblies()
    for key, outcome in sitting.drawn_in.items():
        children = outcome.graph.children[key]
        below = {person for child in children for person in seated[child]}
        if len(set(seated[key])) < len(seated[key]) or (children and not below.issuperset(seated[key])):
            yield f"term {sitting.term}: {sitting.names[key]} seats someone twice, or who sits in none of its children"


def rosters_allow_floors(sitting: Sitting) -> bool:
    """True while every class could still fill each of its seats, and nobody has left one of several communities.

    Past that point a floor can depend on a person who sat in two children at once, and has no like.
    """
    for root in sitting.roots:
        # Whoever keeps a seat and refuses those above is not replaced in it, so a parent can run out of people to ask.
        if any(one.body.start for one in root.vacancies):
            return False
        gone = {(root.electorate.find(one.author, one.body.member), one.body.left) for one in root.vacancies}
        federation = root.plan.federation
        if any(person and left and len(federation.classes[person.group]) > 1 for person, left in gone):
            return False
        lost = Counter(person.group for person in {person for person, _ in gone} if person)
        for assembly in root.plan.draw(root.seed).values():
            held = Counter(person.group for person in assembly)
            if any(count > federation.sizes[group] - lost[group] for group, count in held.items()):
                return False
    return True


def missed_floors(sitting: Sitting) -> list[str]:
    return [
        f"term {sitting.term}: {share.child} holds {share.held} in {share.parent}, under its floor of {share.floor}"
        for share in sitting.shares()
        if share.held < share.floor
    ]


def unseated(sitting: Sitting, was: Mapping[bytes, tuple[bytes, ...]], people: Mapping[bytes, str]) -> set[str]:
    """Who has lost a seat since the assemblies were as in `was`."""
    now = sitting.assemblies()
    return {people[person] for key, assembly in was.items() for person in assembly if person not in now[key]}
