"""How those who were picked have responded, as far as the vacancies show it. Acceptances are not published."""

from collections import Counter
from typing import TypedDict

from protocol.terms.sitting import Sitting


class Responses(TypedDict):
    """`picked` is everyone who has had a seat in the community's own assembly, and is the sum of the next four."""

    community: str
    picked: int
    declined: int
    lapsed: int
    left: int
    sitting: int
    # People who gave up a federation's seat, or let it lapse, and kept their own.
    gave_up_above: int


def responses(sitting: Sitting) -> list[Responses]:
    seated, losses = sitting.assemblies(), sitting.losses()
    communities = [key for key, outcome in sitting.drawn_in.items() if not outcome.graph.children[key]]
    local = {(loss.cause, loss.person) for key in communities for loss in losses[key]}
    # A head learns of a loss from its child's update, and so knows only which child it came through.
    own = (lost for key, lost in losses.items() if key != sitting.drawn_in[key].draw.head)
    partial = {(one.declared_by, one.person) for lost in own for one in lost if (one.cause, one.person) not in local}
    partial |= {(key, one.member) for key, one in sitting.resignations() if one.start}
    above = Counter(community for community, _ in partial)

    def of(key: bytes) -> Responses:
        reasons = Counter(loss.reason for loss in losses[key])
        return Responses(
            community=sitting.names[key],
            picked=len(seated[key]) + len(losses[key]),
            declined=reasons["declined"],
            lapsed=reasons["lapsed"],
            left=reasons["left"],
            sitting=len(seated[key]),
            gave_up_above=above[key],
        )

    return [of(key) for key in sorted(communities, key=sitting.names.__getitem__)]
