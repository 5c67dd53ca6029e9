"""After the seed: publishing our own assembly, and declaring vacancies in it."""

from contextlib import suppress

from protocol.conduct.context import Context
from protocol.format1.tags import Members
from protocol.ledger.records import Seat, Vacancy
from protocol.rounds.attempts import authors
from protocol.rounds.rules import Broken
from protocol.terms.outcome import Draw, FullDraw
from selection import Refusal

# Anyone can work out a silent child's assembly, so a parent waits for it only this long.
CHILDREN_WAIT_SECONDS = 5


class Seating:
    def __init__(self, node: Context, members: Members | None) -> None:
        self._node = node
        self._members = members
        self._checked: tuple[object, ...] = ()

    def advance(self) -> None:
        node = self._node
        frozen = node.history.sitting_draw(node.key)
        if frozen is None or (draw := node.history.draws.of(frozen)) is None:
            return
        if node.key not in authors(frozen.seats):
            self._publish(draw)
        elif self._members and isinstance(draw, FullDraw):
            self._release_leavers(draw, self._members)

    def decline(self, member: bytes) -> None:
        node, sitting = self._node, self._node.history.sitting()
        draw = sitting and sitting.root_of(node.key)
        if not sitting or not draw:
            raise Refusal("No assembly has been drawn yet, so there is no seat to decline.")
        person = draw.public_id(node.key, member)
        if not any(person in seated for seated in draw.assemblies().values()):
            raise Refusal("That member holds no seat in this term. See who does with `assembly show`.")
        self._declare(draw, member, left=False)

    def _publish(self, draw: Draw) -> None:
        node = self._node
        absent = set(draw.graph.communities) - draw.frozen.joins.keys()
        unheard = (set(draw.graph.children[node.key]) & draw.drawn.keys()) - absent - authors(draw.frozen.seats)
        if not unheard or node.waited("children", draw.frozen.id) >= CHILDREN_WAIT_SECONDS:
            # What the children published has been checked against the seed. Where it differs, they are named
            # in `Draw.false_seats`, and the step takes the true assembly.
            node.write(Seat(draw.frozen.id, draw.seed, draw.local_step(node.key)))

    def _release_leavers(self, draw: FullDraw, members: Members) -> None:
        """Also catches someone who left earlier and has only now come up as a replacement."""
        state = (draw.frozen.id, len(draw.frozen.vacancies), members.version())
        if state == self._checked:
            return
        self._checked = state
        seated = draw.own_ids(self._node.key, draw.assemblies()[self._node.key])
        for member in sorted(members.departed(member.hex() for member in seated.values())):
            with suppress(Broken):  # past the limit on vacancies
                self._declare(draw, bytes.fromhex(member), left=True)

    def _declare(self, draw: FullDraw, member: bytes, *, left: bool) -> None:
        turn = min(self._node.ledger.last_vacancy_turn + 1, 2**53)
        self._node.write(Vacancy(draw.frozen.id, member, left, turn))
