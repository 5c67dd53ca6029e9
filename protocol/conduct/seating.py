"""After the seed: publishing our own assembly, and declaring vacancies in it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from protocol.conduct.context import Context
from protocol.conduct.lister import listing_of
from protocol.ledger.envelope import authors
from protocol.ledger.layer_records import Resignation
from protocol.ledger.ledger import Broken
from protocol.ledger.records import Particulars, Proof, Seat, Vacancy
from protocol.people.tags import Members, prove
from protocol.terms.outcome import FullOutcome, vacancy_statement
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind

_LONGEST_LEAP = 2**20


class Seating:
    def __init__(self, node: Context, members: Members | None) -> None:
        self._node = node
        self._members = members
        self._checked: dict[bytes, object] = {}

    def advance(self) -> None:
        node = self._node
        draw = node.history.sitting_draw(node.key)
        if draw is None or (outcome := node.history.outcomes.of(draw)) is None:
            return
        if node.key not in authors(draw.seats):
            # Anyone can work out a child's assembly from the seed, so nobody waits for another's.
            node.write(Seat(draw.id, outcome.seed, outcome.published(node.key) or ()))
        elif isinstance(outcome, FullOutcome):
            self.release_leavers(outcome)

    def declare(self, outcome: FullOutcome, member: bytes, start: bytes | None = None, *, lapsed: bool = False) -> None:
        """That a member gives up every seat, or the one in `start` with all that rest on it."""
        self._declare(outcome, member, left=False, particulars=Particulars(start, lapsed) if start or lapsed else None)

    def declare_again(self, outcome: FullOutcome, told: Iterable[Resignation]) -> None:
        """What we told a head before we were restored from a backup. Nobody else holds a lone community's vacancies."""
        signed = {(one.body.member, one.body.start) for one in outcome.vacancies}
        lost = {one.person for one in outcome.losses()[self._node.key]}
        for one in told:
            if (one.member, one.start) not in signed and (one.start or one.member not in lost):
                if one.reason == "left":
                    self._declare(outcome, one.member, left=True)
                else:
                    self.declare(outcome, one.member, one.start, lapsed=one.reason == "lapsed")

    def release_leavers(self, outcome: FullOutcome) -> None:
        """Also catches someone who left earlier and has only now come up as a replacement."""
        node, draw, members = self._node, outcome.draw, self._members
        state = (len(draw.vacancies), members and members.version(), node.archive.blobs.arrivals)
        if members is None or state == self._checked.get(draw.id):
            return
        self._checked[draw.id] = state
        seated = outcome.own_ids(node.key, outcome.assemblies()[node.key])
        for member in sorted(members.departed(member.hex() for member in seated.values())):
            with suppress(Broken, Obstacle):  # Past the limit on vacancies, or the proof cannot be made yet.
                self._declare(outcome, bytes.fromhex(member), left=True)

    def _declare(
        self, outcome: FullOutcome, member: bytes, *, left: bool, particulars: Particulars | None = None
    ) -> None:
        vacancy = Vacancy(outcome.draw.id, member, left, self._next_turn(outcome), (), particulars)
        proofs = self.proofs(outcome, member, vacancy_statement(self._node.key, vacancy))
        self._node.write(replace(vacancy, proofs=proofs))

    def _next_turn(self, outcome: FullOutcome) -> int:
        """A turn that leaps far ahead is not followed, or one vacancy could use up all the turns that there are."""
        sitting, last = self._node.history.sitting_on(outcome.draw), 0
        for turn in sorted(one.body.turn for one in (sitting or outcome).vacancies):
            last = turn if turn - last <= _LONGEST_LEAP else last
        return last + 1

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
