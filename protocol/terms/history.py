"""Terms, as one node sees them: which assemblies sit, and what is still being decided."""

from collections import Counter
from itertools import pairwise

from protocol.graph.graph import DEFAULT_TERM_SECONDS, Graph
from protocol.ledger.layer_records import Above
from protocol.ledger.records import Accept, Approve, Charter, Seat
from protocol.rounds.attempts import DealtDraw, Succession
from protocol.rounds.draw import Draw, with_bases
from protocol.terms.archive import Archive
from protocol.terms.moves import Moves
from protocol.terms.plan_checks import Outcomes
from protocol.terms.sitting import Sitting
from protocol.words.facts import Fact
from protocol.words.findings import Finding, found


class History:
    def __init__(self, archive: Archive, viewer: bytes) -> None:
        self.outcomes = Outcomes(archive)
        self.moves = Moves(archive)
        self.archive = archive
        self._viewer = viewer
        self._open: tuple[int, list[Succession]] = 0, []

    def sitting_draw(self, key: bytes) -> Draw | None:
        return self.moves.path(key).last

    def sitting(self, term: int | None = None, viewer: bytes | None = None) -> Sitting | None:
        """Our assemblies in the present term or a past one, if we hold all that is needed to work them out."""
        draws = self.moves.path(viewer or self._viewer).draws
        own = next((one for one in reversed(draws) if term in (None, one.term)), None)
        return self.sitting_on(own) if own else None

    def sitting_on(self, draw: Draw) -> Sitting | None:
        main = self.outcomes.of(draw)
        return Sitting.around(main, self.mid_term_draws(), self.outcomes.of) if main else None

    def mid_term_draws(self) -> list[Draw]:
        """Whoever invents nodes can fork their draws. Those are left out, lest they spoil the record of ours."""
        sat_on = (one for one in self.moves.opened() if one.bases and one in self.moves.path(one.convenor).draws)
        return [one for one in sat_on if not any(map(self.archive.is_drawn_twice, with_bases([one])))]

    def bases_under(self, graph: Graph, parent: bytes) -> list[Draw]:
        """What a draw in mid-term would rest on. A child that does not sit leaves it one short."""
        return list(filter(None, map(self.sitting_draw, sorted(graph.children[parent]))))

    def last_term(self, graph: Graph) -> int:
        return max((draw.term for key in graph.charters if (draw := self.sitting_draw(key))), default=0)

    def sitters(self, graph: Graph) -> list[tuple[Draw, int]]:
        """The draws that a graph's communities sit on, each with how many do. The commonest is first."""
        sitting = Counter(draw for key in graph.communities if (draw := self.sitting_draw(key)))
        return sorted(sitting.items(), key=lambda one: (one[0].is_shared, one[1], one[0].ends, one[0].id), reverse=True)

    def current_term(self, graph: Graph) -> Draw | None:
        """A newcomer's own term does not postpone the federation's next."""
        return next((draw for draw, _ in self.sitters(graph)), None)

    def successor_of(self, draw: Draw) -> Draw | None:
        succession = self.archive.rounds.successions.get(draw.id)
        return succession.opened if succession else None

    def passed_over(self) -> DealtDraw | None:
        """A draw that was opened although we had locked a fresh start in its place."""
        path = self.moves.path(self._viewer)
        replaced = [old for old, new in pairwise(list(path.draws)[-2:]) if new.is_fresh]
        if path.last and any(one.is_fresh for one in self.moves.locks_since_moving(path)):
            replaced.append(path.last)
        rivals = (one for one in map(self.successor_of, replaced) if one not in path.draws)
        return next((one for one in rivals if isinstance(one, DealtDraw) and self._viewer in one.graph), None)

    def passed_by(self) -> list[DealtDraw]:
        """Draws with us in them that their convenors here sit on, and that have not moved us."""
        path, today = self.moves.path(self._viewer), self.archive.links.component(self._viewer)
        sat = path.last
        ours = (one for one in self.moves.opened() if one not in path.draws and self._viewer in one.graph)
        return [
            one
            for one in ours
            if isinstance(one, DealtDraw)
            and not one.bases
            and (one.follows is sat or one.follows not in path.draws)
            and one.convenor in today
            and self.sitting_draw(one.convenor) is one
            and (not sat or not sat.is_shared or one.term >= sat.term)
        ]

    def unfinished_old_round(self, community: bytes) -> Draw | None:
        """A draw of format 1 that it was ready for, and has not moved past. Only a fresh start gives that up."""
        ready, path = self.archive.old_rounds.last_ready(community), self.moves.path(community)
        draw = self.archive.rounds.draws[ready.body.freeze] if ready and ready.position > path.since else None
        return draw if draw and draw.is_shared and draw not in path.draws else None

    def open_successions(self) -> list[Succession]:
        """Those that we are in, that have not been opened, and that our own term has not overtaken."""
        if self._open[0] != len(self.archive.logs.journal):
            every = self.archive.rounds.successions.values()
            self._open = len(self.archive.logs.journal), [one for one in every if self._is_open(one)]
        return self._open[1]

    def agreed_seconds(self, community: bytes) -> int:
        """The length of term that its steward last saw and let pass: on federating, in its charter, or by approving."""
        return self.agreement(community)[1]

    def agreement(self, community: bytes) -> tuple[int, int]:
        """The position in its log of the record that gives `agreed_seconds`, and those."""
        archive, rounds = self.archive, self.archive.rounds
        said = {-1: DEFAULT_TERM_SECONDS}
        stated = None
        for charter in archive.signed(community, Charter):
            if stated != (stated := charter.body.term_seconds) and stated:
                said[charter.position] = stated
        for accept in archive.signed(community, Accept):
            charters = archive.earlier(archive.logs[accept.body.admit], Charter)
            if shown := accept.body.term_seconds or next((one.body.term_seconds for one in charters[-1:]), None):
                said[accept.position] = shown
        for approval in archive.signed(community, Approve):
            if not (proposal := rounds.attempt_of(approval).proposal).mid_term:
                said[approval.position] = proposal.term_seconds
        said |= {
            one.position: one.body.term_seconds for one in archive.signed(community, Above) if one.body.term_seconds
        }
        old_seats = (seat for seat in archive.signed(community, Seat) if seat.format == 1)
        said |= {seat.position: rounds.draws[seat.body.draw].term_seconds for seat in old_seats}
        if archive.bygone and (remembered := archive.bygone.agreements.get(community)):
            said[remembered[0]] = remembered[1]
        return max(said.items())

    def faults(self) -> dict[bytes, Finding]:
        """Nodes that have provably broken a rule, or that put an unfair draw to a round that is still open."""
        draws = (frozen.draw for one in self.open_successions() for frozen in one.freezes)
        objections = ((draw.convenor, self.outcomes.objection(draw)) for draw in draws)
        unfair = {key: found(Fact.FROZE_UNFAIR, objection=objection) for key, objection in objections if objection}
        return unfair | self.archive.faults

    def _is_open(self, succession: Succession) -> bool:
        viewer, path = self._viewer, self.moves.path(self._viewer)
        if succession.opened or not any(viewer in one.graph or viewer in one.voters for one in succession.attempts):
            return False
        if succession.newcomer:
            return self.sitting_draw(succession.newcomer) is None
        sat, index = path.last, self.archive.logs.index
        if sat is None or succession.follows in path.draws:
            return sat is None or succession.follows is sat
        # Any other was overtaken if we have moved since we heard of it. A fresh start outlives the draw that it rivals.
        own_seats = [] if succession.is_fresh else [seat for seat in sat.seats if seat.author == viewer]
        moved_at = index[(own_seats or [sat.record])[0].id]
        is_later = index[succession.attempts[-1].id] > moved_at
        return is_later or (not sat.is_shared and not sat.bases and len(succession.base) > 1)
