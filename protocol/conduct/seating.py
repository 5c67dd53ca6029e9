"""After the seed: publishing our own assembly, and declaring vacancies in it."""

from contextlib import suppress
from dataclasses import replace

from protocol.conduct.context import Context
from protocol.conduct.lister import listing_of
from protocol.ledger.envelope import authors
from protocol.ledger.ledger import Broken
from protocol.ledger.records import Particulars, Proof, Seat, Vacancy
from protocol.people.tags import Members, prove
from protocol.terms.outcome import FullOutcome, vacancy_statement
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind


class Seating:
    def __init__(self, node: Context, members: Members | None) -> None:
        self._node = node
        self._members = members
        self._checked: tuple[object, ...] = ()

    def advance(self) -> None:
        node = self._node
        draw = node.history.sitting_draw(node.key)
        if draw is None or (outcome := node.history.outcomes.of(draw)) is None:
            return
        if node.key not in authors(draw.seats):
            # Anyone can work out a child's assembly from the seed, so nobody waits for another's.
            node.write(Seat(draw.id, outcome.seed, outcome.local_step(node.key)))
        elif self._members and isinstance(outcome, FullOutcome):
            self._release_leavers(outcome, self._members)

    def decline(self, member: bytes, start: bytes | None = None, *, lapsed: bool = False) -> None:
        """Every seat, or the one in `start` with all that rest on it."""
        node, sitting = self._node, self._node.history.sitting()
        outcome = sitting and sitting.root_of(node.key)
        if not sitting or not outcome:
            raise Obstacle(Kind.NO_SEAT_YET)
        person = outcome.public_id(node.key, member)
        if not any(person in seated for at, seated in sitting.assemblies().items() if start in (None, at)):
            raise Obstacle(Kind.NOT_SEATED, Action.SHOW)
        self._declare(outcome, member, left=False, particulars=Particulars(start, lapsed) if start or lapsed else None)

    def _release_leavers(self, outcome: FullOutcome, members: Members) -> None:
        """Also catches someone who left earlier and has only now come up as a replacement."""
        node, draw = self._node, outcome.draw
        state = (draw.id, len(draw.vacancies), members.version(), node.archive.blobs.arrivals)
        if state == self._checked:
            return
        self._checked = state
        seated = outcome.own_ids(node.key, outcome.assemblies()[node.key])
        for member in sorted(members.departed(member.hex() for member in seated.values())):
            with suppress(Broken, Obstacle):  # Past the limit on vacancies, or the proof cannot be made yet.
                self._declare(outcome, bytes.fromhex(member), left=True)

    def _declare(
        self, outcome: FullOutcome, member: bytes, *, left: bool, particulars: Particulars | None = None
    ) -> None:
        turn = min(self._node.archive.rounds.last_vacancy_turn + 1, 2**53)
        vacancy = Vacancy(outcome.draw.id, member, left, turn, (), particulars)
        proofs = self.proofs(outcome, member, vacancy_statement(self._node.key, vacancy))
        self._node.write(replace(vacancy, proofs=proofs))

    def proofs(self, outcome: FullOutcome, member: bytes, statement: bytes) -> tuple[Proof, ...]:
        """That we know a detail of someone who is on other rosters too. For anyone else, none is needed."""
        node, census, name = self._node, outcome.electorate.census, outcome.graph.names[self._node.key]
        if census.vouches(name, member, statement, ()):
            return ()
        listing = listing_of(node.archive.blobs, outcome.draw.rosters[node.key].body)
        for proof in prove(listing, node.sealing_key, member, statement) if listing else ():
            if census.vouches(name, member, statement, [proof]):
                return (proof,)
        raise Obstacle(Kind.CANNOT_PROVE, Action.KEEP_RUNNING)
