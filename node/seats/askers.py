"""Which community asks for a seat of someone who is on several rosters. Every node works out the same one."""

from bisect import bisect_left

from protocol.terms.outcome import Assemblies, FullOutcome
from protocol.terms.sitting import Sitting


def asker(sitting: Sitting, seated: Assemblies, person: bytes, seat: bytes) -> bytes | None:
    """Of the communities on whose seats theirs rests, the one that seated them first.

    So a local seat that they gain later does not move a question that has been put already.
    """
    roots = {key: root for key in sorted(sitting.communities_under(seat)) if (root := sitting.root_of(key))}
    through = _seats_beneath(sitting, seated, person, seat)
    theirs = [key for key in roots if key in through]
    if len(theirs) > 1:
        theirs = [key for key in theirs if person in roots[key].drawn[key]] or sorted(
            theirs, key=lambda key: _vacancies_before(roots[key], person, key)
        )
    return next(iter(theirs), None)


def _seats_beneath(sitting: Sitting, seated: Assemblies, person: bytes, seat: bytes) -> set[bytes]:
    """An answer travels up only through assemblies in which the person sits."""
    found, level = set[bytes](), {seat}
    while level := {key for key in level - found if person in seated[key]}:
        found |= level
        level = {child for key in level for child in sitting.drawn_in[key].graph.children[key]}
    return found


def _vacancies_before(root: FullOutcome, person: bytes, community: bytes) -> int:
    every = root.vacancies
    return bisect_left(range(len(every)), True, key=lambda count: person in root.assemblies(every[:count])[community])
