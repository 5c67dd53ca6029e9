"""Draws from several ledgers read as one: whether each circle drew from what was really drawn beneath it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

from protocol.evidence.report import cautions, checks_made
from protocol.rounds.attempts import DealtDraw
from protocol.terms.archive import Archive
from protocol.terms.circle import CircleOutcome
from protocol.terms.outcome import Outcome
from protocol.terms.sitting import Sitting
from protocol.terms.summaries import is_news, untruths
from protocol.terms.tower import Tower
from protocol.words.facts import Fact
from protocol.words.findings import Finding, Names, Quote, distinct, found, name
from protocol.words.layers import Layer
from selection.graph import components

# With more records than this, only the main one's checks are spelled out.
_MOST_SPELLED_OUT = 8


@dataclass(frozen=True, eq=False)
class Part:
    """One ledger's share of the assemblies, and the file that it came from."""

    archive: Archive
    sitting: Sitting
    file: str = ""
    exporter: bytes = b""

    @property
    def title(self) -> str:
        draw = self.sitting.main.draw
        return self.sitting.name_in(self.sitting.main, draw.convenor)


@dataclass(frozen=True)
class _Link:
    upper: Part
    circle: CircleOutcome
    child: bytes
    lower: Part
    outcome: Outcome

    @property
    def parties(self) -> dict[str, Names]:
        return {"who": self.circle.graph.named([self.child]), "head": self.circle.graph.named([self.circle.head])}

    def untruths(self) -> Iterator[Layer]:
        offer = self.circle.draw.offers[self.child]
        return untruths(self.outcome, offer, self.upper.archive.offers.updates_to(offer))


def parts_of(tower: Tower, sitting: Sitting) -> list[Part]:
    """Of a sitting that a node has put together from its own ledgers. Its home comes first."""
    own = [one for one in sitting.outcomes if one.draw.head == sitting.main.draw.head]
    if len(own) == len(sitting.outcomes):
        return [Part(tower[sitting.main.draw.head], sitting)]
    upper = (Part(tower[one.head], Sitting([one])) for one in sitting.circles if one not in own)
    return [Part(tower[sitting.main.draw.head], Sitting(own, sitting.main)), *upper]


class Linked:
    def __init__(self, parts: Sequence[Part], main: Part | None = None) -> None:
        """The draw line has the seed of `main`, or else of the top."""
        held = {outcome.draw.id: (part, outcome) for part in parts for outcome in part.sitting.outcomes}
        self._links: list[_Link] = []
        self._unlinked: dict[tuple[Part, CircleOutcome], list[bytes]] = {}
        for part, circle in ((one, circle) for one in parts for circle in one.sitting.circles):
            for child, offer in circle.draw.offers.items():
                if lower := held.get(offer.body.summary.draw):
                    self._links.append(_Link(part, circle, child, *lower))
                else:
                    self._unlinked.setdefault((part, circle), []).append(child)
        order = TopologicalSorter(dict.fromkeys(parts, ()))
        for link in self._links:
            order.add(link.upper, link.lower)
        self.parts = list(order.static_order())
        self.main = main or self.parts[-1]
        outcomes = [outcome for part in self.parts for outcome in part.sitting.outcomes]
        self.sitting = Sitting(outcomes, self.main.sitting.main) if parts[1:] else self.main.sitting

    def flaws(self, *, is_whole: bool = False) -> Iterator[Finding]:
        """Why they cannot all be true. If they are to be the whole tree, also what is missing."""
        for link in self._links:
            yield from (found(kind, **link.parties) for kind in link.untruths() if kind is not Layer.UNSEEN_BASIS)
        drawn = {key: part for part in self.parts for key in part.sitting.drawn_in if not part.sitting.is_offered(key)}
        wanted = {child for children in self._unlinked.values() for child in children}
        swapped = {drawn[child] for child in wanted & drawn.keys()}
        # What lies under a record that is missing or swapped has done nothing wrong.
        cited = {link.lower for link in self._links}
        tops = [one for one in self.parts if one not in cited | swapped and wanted.isdisjoint(_heads_over(one))]
        heads = Counter(head for one in tops for head in _heads_over(one).items() if head[0] not in drawn)
        lost = {head: called for (head, called), count in heads.items() if count > 1 and is_whole}
        if lost and len({self._groups[one] for one in tops}) > 1:
            yield found(Layer.MISSING_TOP, who=Names(lost.values()))
            strays = [one for one in tops if lost.keys().isdisjoint(_heads_over(one))]
        else:
            main = max((self._groups[one] for one in reversed(tops)), key=len, default=frozenset[Part]())
            strays = [one for one in (tops if is_whole else self.parts) if one not in main | swapped | cited]
        yield from (found(Layer.STRAY, file=Quote(one.file), who=name(one.title)) for one in strays)
        for (part, circle), children in self._unlinked.items():
            head = circle.graph.named([circle.head])
            if part in swapped or part in strays:
                continue
            for child in filter(drawn.__contains__, children):
                files = {"file": Quote(drawn[child].file), "other": Quote(part.file)}
                yield found(Layer.SWAPPED, who=circle.graph.named([child]), head=head, **files)
            if is_whole and (missing := circle.graph.named(child for child in children if child not in drawn)):
                yield found(Layer.MISSING, who=missing, head=head)
        yield from self._shared_nodes()

    def checks(self) -> list[Finding]:
        spelled = [
            self.main,
            *(one for one in self.parts if one is not self.main and len(self.parts) <= _MOST_SPELLED_OUT),
        ]
        checks = checks_made([(part.archive, part.sitting) for part in spelled])
        summary = (
            [found(Layer.CHECKED_LINKS, records=len(self.parts), links=len(self._links))] if self.parts[1:] else []
        )
        return distinct([*summary, *checks])

    def cautions(self) -> list[Finding]:
        """What is said of several draws alike is said once."""
        alike: dict[str, tuple[Finding, list[str]]] = {}
        for part in reversed(self.parts):
            for note in cautions(part.archive, part.sitting):
                alike.setdefault(str(note), (note, []))[1].append(part.title)
        notes = [
            found(Fact.IN_DRAW, who=Names(dict.fromkeys(titles)), note=note) if self.parts[1:] else note
            for note, titles in alike.values()
        ]
        return distinct([*notes, *self._about_links(), *self._about_edges()])

    def _about_links(self) -> Iterator[Finding]:
        behind: list[str] = []
        for link in self._links:
            yield from (found(kind, **link.parties) for kind in link.untruths())
            upper, offer = link.circle.draw, link.circle.draw.offers[link.child]
            if is_news(link.outcome, link.child, link.upper.archive.offers.updates_to(offer)):
                behind += link.parties["who"]
            later = (one for one in link.lower.archive.rounds.draws.values() if one.follows is link.outcome.draw)
            if isinstance(upper, DealtDraw) and any(one.seed and one.began < upper.locked_at for one in later):
                yield found(Layer.DREW_AGAIN, **link.parties)
        if behind:
            yield found(Layer.NOT_PASSED_UP, who=Names(behind))

    def _about_edges(self) -> Iterator[Finding]:
        """Where the records end, below and above."""
        if unseen := [one for (_, circle), children in self._unlinked.items() for one in circle.graph.named(children)]:
            yield found(Layer.ON_THEIR_WORD, who=Names(unseen))
        covered = {(link.child, link.circle.head) for link in self._links}
        for part in self.parts:
            for key, outcome in part.sitting.drawn_in.items():
                heads = part.archive.heads
                others = [
                    one.body.name
                    for head, one in sorted(heads.said.get(key, {}).items())
                    if (key, head) not in covered
                    and (one.body.stands or (outcome.draw.id, key, head) in heads.witnesses)
                ]
                if others:
                    yield found(Layer.ALSO_UNDER, who=name(part.sitting.names[key]), head=Names(others))

    @cached_property
    def _groups(self) -> dict[Part, frozenset[Part]]:
        """The records that each is linked to, however far round."""
        linked: dict[Part, list[Part]] = {part: [] for part in self.parts}
        for link in self._links:
            linked[link.upper].append(link.lower)
            linked[link.lower].append(link.upper)
        return components(self.parts, linked.__getitem__)

    def _shared_nodes(self) -> Iterator[Finding]:
        sitting = self.sitting
        for circle in (one for one in sitting.circles if sitting.drawn_in.get(one.head) is one):
            seen: set[bytes] = set()
            for under in map(sitting.nodes_under, circle.draw.offers):
                for key in sorted(seen & under)[:1]:
                    yield found(Layer.SHARES_NODE, who=name(sitting.names[key]), head=name(sitting.names[circle.head]))
                seen |= under


def _heads_over(part: Part) -> dict[bytes, str]:
    said = part.archive.heads.said
    return {head: one.body.name for key in part.sitting.drawn_in for head, one in said.get(key, {}).items()}
