"""Which community asks for a seat of someone who is on several rosters. Every node works out the same one."""

from bisect import bisect_left

from protocol.terms.outcome import Assemblies, FullOutcome
from protocol.terms.sitting import Sitting


def asker(sitting: Sitting, seated: Assemblies, person: bytes, seat: bytes) -> bytes | None:
    """Of the communities under the seat in whose own assembly they sit, the one that seated them first.

    So a local seat that they gain later does not move a question that has been put already.
    """
    roots = {key: root for key in sorted(sitting.communities_under(seat)) if (root := sitting.root_of(key))}
    theirs = [key for key in roots if person in seated[key]]
    if len(theirs) > 1:
        theirs = [key for key in theirs if person in roots[key].drawn[key]] or sorted(
            theirs, key=lambda key: _vacancies_before(roots[key], person, key)
        )
    return next(iter(theirs), None)


def _vacancies_before(root: FullOutcome, person: bytes, community: bytes) -> int:
    every = root.vacancies
    return bisect_left(range(len(every)), True, key=lambda count: person in root.assemblies(every[:count])[community])
