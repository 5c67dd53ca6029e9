"""Rounds, and the assemblies that they draw."""

from node.terminal.blocks import Block, Blocks, aside, listing, table, yes_or_no
from node.terminal.verdicts import SHORT_ID, vacancies
from node.views.assemblies import Assembly, Term
from node.views.checklist import Checklist, Entrant
from node.views.following import News
from node.views.history import Past, PastAttempt
from node.views.rounds import Approval
from node.views.seated import Doubtful
from protocol.words.findings import name

_STEPS = {
    "join": "The communities bring their rosters, and each deals a secret to the others.",
    "freeze": "The rosters, the plan and the secrets are fixed.",
    "ready": "Each community checks them.",
    "lock": "Once two thirds have checked, each locks the draw. Nothing can change it from here on.",
    "reveal": "A majority reveals, which gives the seed.",
    "seat": "Each node works out its assembly.",
}


def request(asked: Approval) -> str:
    left_out = f" It leaves out {asked.left_out}." if asked.left_out else ""
    what = f"term {asked.term}, to last {asked.term_length}"
    return f"{name(asked.convenor)} asks to draw {what}. {asked.reason}{left_out}"


def checklist(facts: Checklist) -> Blocks:
    entrant, lacking = ("Child", "not drawn yet") if facts.layered else ("Community", "no roster yet")

    def row(one: Entrant) -> tuple[object, ...]:
        members = lacking if one.members is None else f"{one.members:,}"
        change = "new" if one.change is None else f"{one.change:+,}" if one.change else "none"
        return name(one.name), members, change, one.seats, yes_or_no(one.online)

    subject = f"term {facts.term}" if facts.term else "a draw"
    headers = entrant, "Members", "Change since last term", "Seats", "Online"
    yield table(headers, map(row, facts.communities), f"Checklist for {subject}")
    yield from map(str, facts.warnings)
    yield ""


def progress(news: News) -> Block:
    retry = f", attempt {news.attempt}" if news.attempt > 1 else ""
    text = news.advice or _STEPS[news.phase]
    if news.planning is not None:
        text = f"Working out the plan: {news.planning:.0%}."
    return aside(f"[{news.phase}{retry}] {text}")


def assemblies(term: Term) -> Blocks:
    yield f"Term {term.term}, from {term.began} to {term.ends}, drawn by the method {term.method}."
    yield f"Seed: {term.seed}"
    if term.is_past:
        yield "This term is over. A federation keeps members' names only while they sit."
    for assembly in term.assemblies:
        yield ""
        yield from _assembly(assembly)
    yield from listing("Guarantees", term.guarantees.sentences())
    yield from vacancies(term.vacancies)
    yield from listing("Worth knowing", term.cautions)
    yield from listing("Who may be on another roster too", map(_doubt, term.doubtful))


def _doubt(one: Doubtful) -> str:
    counted = "counted as one person" if one.one_person else "counted as two people"
    theirs = f"{one.their_id[:SHORT_ID]} in {name(one.community)}"
    return f"{name(one.name)} ({one.contact}) shares a detail with {theirs}, and they were {counted}."


def _assembly(assembly: Assembly) -> Blocks:
    members, empty = assembly.members, assembly.empty_seats
    columns = {
        "Id": [one.id[:SHORT_ID] for one in members] + ["(empty seat)"] * empty,
        "Name": [one.name for one in members],
        "Contact": [one.email or one.phone for one in members],
        "From": [", ".join(one.from_.each()) for one in members],
        "Note": ["fills a vacancy" * one.replacement for one in members],
    }
    shown = {header: cells + [""] * empty for header, cells in columns.items() if any(cells)}
    title = f"{name(assembly.name)}: {assembly.seats:,} of {assembly.population:,} people"
    if list(shown) in ([], ["Id"]):
        yield title
        yield f"  {'  '.join(columns['Id']) or 'Nobody is on its roster.'}"
    else:
        yield table(shown, zip(*shown.values(), strict=False), title)
    for child in assembly.children:
        yield f"  {name(child.child)} holds {child.held} (share {child.share:.2f}, floor {child.floor})"


def history(past: Past) -> Blocks:
    def number(one: PastAttempt) -> str:
        kind = " (mid-term)" if one.mid_term else " (fresh start)" if one.fresh else " (early)" if one.early else ""
        return f"{one.attempt}{kind}"

    rows = [
        (term.term, term.began or "", number(one), name(one.convenor), one.outcome)
        for term in past.terms
        for one in term.attempts
    ]
    yield table(("Term", "Began", "Attempt", "Convenor", "Outcome"), rows) if rows else "No round has been held yet."
    if totals := [(name(one.parent), name(one.child), one.terms, one.held, f"{one.owed:.2f}") for one in past.totals]:
        yield ""
        yield table(("Federation", "Child", "Terms", "Seats held", "Seats owed"), totals, "Over all terms")
