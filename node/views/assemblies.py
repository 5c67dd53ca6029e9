"""A term's assemblies, and what its reader should know about the draw."""

from collections.abc import Iterator
from dataclasses import dataclass

from node.roster.spreadsheet import to_csv
from node.stored_node import StoredNode
from node.views.as_json import for_pages
from node.views.kinds import Notice
from node.views.seated import Doubtful, Seated, doubtful, seated_in
from protocol.evidence.caveats import caveats
from protocol.evidence.linking import Linked, parts_of
from protocol.graph.invitations import InvitationText
from protocol.rounds.attempts import DealtDraw
from protocol.sync.messages import Contact
from protocol.terms.archive import Archive
from protocol.terms.responses import Responses, responses
from protocol.terms.sitting import GivenUp, Line, Sitting
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Names, Obstacle, Paragraph, distinct, found, with_names_quoted
from selection.guarantees import Guarantees

_ABOUT_FRESH_START = (
    Fact.FRESH, Fact.FRESH_REPLACED, Fact.FRESH_LEFT_OUT, Fact.FRESH_AFTER_LOCK, Fact.FRESH_NOTHING_LOCKED,
)  # fmt: skip


class NamedLine(Line):
    names: dict[str, str]


@dataclass(frozen=True)
class ChildShare:
    child: str
    held: int
    share: float
    floor: int
    drawn: int = for_pages()


@dataclass(frozen=True)
class Assembly:
    name: str
    term: int
    own: bool
    kind: str
    population: int
    seats: int
    empty_seats: int
    members: list[Seated]
    children: list[ChildShare]
    # Empty for a past term, whose invitation is not kept.
    invitation: InvitationText = for_pages()


@dataclass(frozen=True)
class Overlap:
    communities: list[str]
    people: int


@dataclass(frozen=True)
class Term:
    term: int
    is_past: bool
    draw: str
    began: Date
    ends: Date
    method: str
    seed: str
    explanation: list[str]
    guarantees: Guarantees
    cautions: list[Finding]
    fresh_start: Paragraph
    doubtful: list[Doubtful]
    # Our own first, then from the top down.
    assemblies: list[Assembly]
    vacancies: list[GivenUp]
    overlaps: list[Overlap]
    responses: list[Responses] = for_pages()


def require_sitting(node: StoredNode, term: int | None = None) -> Sitting:
    if sitting := node.sitting(term):
        return sitting
    draw = node.protocol.history.sitting_draw(node.home.key)
    if draw is None:
        raise Obstacle(Notice.NOT_DRAWN)
    if term in (None, draw.term):
        raise Obstacle(Notice.ROSTERS_MISSING, term=draw.term)
    raise Obstacle(Notice.NO_SUCH_TERM, term=term)


def named_line(sitting: Sitting, known: dict[bytes, Contact]) -> NamedLine:
    names = {person.hex(): one.name or one.email or one.phone for person, one in known.items()}
    return NamedLine(**sitting.line(), names=dict(sorted(names.items())))


def fresh_start(archive: Archive, sitting: Sitting) -> Paragraph:
    """If the sitting draw was one: who approved it, who was left out, and whether another had been locked."""
    draw = sitting.main.draw
    said = caveats(archive, draw, sitting.main) if draw.is_fresh and isinstance(draw, DealtDraw) else ()
    return Paragraph(distinct(one for one in said if one.kind in _ABOUT_FRESH_START))


def assemblies(node: StoredNode, sitting: Sitting, known: dict[bytes, Contact] | None) -> Term:
    """Without `known`, it is for the public, and has nobody's details."""
    main, parts = sitting.main, parts_of(node.tower, sitting)
    names = {sitting.names[key] for key in _near(sitting, node.home.key)}
    is_past = node.protocol.history.sitting_draw(node.home.key) is not main.draw
    return Term(
        term=sitting.term,
        is_past=is_past,
        draw=main.draw.id.hex(),
        began=Date(main.draw.began, main.draw.term_seconds),
        ends=Date(max((root.draw.ends for root in sitting.roots), default=main.draw.ends), main.draw.term_seconds),
        method=main.plan.method,
        seed=main.seed.hex(),
        explanation=[with_names_quoted(line, main.graph.names.values()) for line in main.plan.explanation],
        guarantees=sitting.guarantees(),
        cautions=[*Linked(parts, parts[0]).cautions(), *(() if is_past else _resting_on_earlier(node, sitting))],
        fresh_start=fresh_start(node.archive, sitting),
        doubtful=list(doubtful(node, sitting)) if known is not None else [],
        assemblies=_each_assembly(node, sitting, known or {}, is_past=is_past),
        vacancies=sitting.line()["vacancies"],
        overlaps=[
            Overlap(list(communities), size)
            for root in sitting.roots
            for communities, size in zip(root.plan.federation.classes, root.plan.federation.sizes, strict=True)
            if len(communities) > 1
        ],
        responses=[one for one in responses(sitting) if one["community"] in names],
    )


def _resting_on_earlier(node: StoredNode, sitting: Sitting) -> Iterator[Finding]:
    """Heads that have not drawn since we did, and so are missing from the sitting term."""
    today = node.tower.today_over(node.home.key)
    for stack in (one for one in node.tower.stacks() if one.sitting.term != sitting.term):
        if heads := Names(stack.sitting.names[at] for at in today if today[at] is stack):
            yield found(Notice.RESTS_ON_EARLIER, who=heads, term=stack.sitting.term)


def _near(sitting: Sitting, own: bytes) -> set[bytes]:
    """All but the other children of the heads above us, of which there may be thousands."""
    return {key for key, one in sitting.drawn_in.items() if not sitting.is_offered(key) or one.draw.head == own}


def _each_assembly(node: StoredNode, sitting: Sitting, known: dict[bytes, Contact], *, is_past: bool) -> list[Assembly]:
    own, seated = node.home.key, sitting.assemblies()
    shown = _near(sitting, own)
    names = {sitting.names[key] for key in shown}
    shares: dict[str, list[ChildShare]] = {}
    for one in (one for one in sitting.shares() if one.child in names):
        shares.setdefault(one.parent, []).append(ChildShare(one.child, one.held, float(one.owed), one.floor, one.drawn))

    def assembly(key: bytes) -> Assembly:
        outcome, name = sitting.drawn_in[key], sitting.names[key]
        is_federation = outcome.graph.children[key] or (sitting.is_offered(key) and node.tower.depth_of(key))
        return Assembly(
            name=name,
            term=outcome.draw.term,
            own=key == own,
            kind="federation" if is_federation else "community",
            population=outcome.population(key),
            seats=outcome.seats(key),
            empty_seats=outcome.seats(key) - len(seated[key]),
            members=list(seated_in(sitting, seated, key, known).values()),
            children=shares.get(name, []),
            invitation=InvitationText() if is_past else node.tower.invitation_of(key),
        )

    def place(key: bytes) -> tuple[bool, int, str]:
        return key != own, -len(sitting.nodes_under(key)), sitting.names[key]

    return [assembly(key) for key in sorted(shown, key=place)]


def spreadsheet(term: Term) -> bytes:
    rows: list[list[str]] = []
    for one in term.assemblies:
        start = [str(one.term), one.name]
        for member in one.members:
            details = member.name, member.email, member.phone, member.id
            rows.append([*start, *details, ", ".join(member.from_), "fills a vacancy" * member.replacement])
        rows += [[*start, "", "", "", "", "", "empty seat"]] * one.empty_seats
    return to_csv(("Term", "Assembly", "Name", "Email", "Phone", "Id", "From", "Note"), rows)
