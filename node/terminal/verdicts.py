"""What a record proves."""

from node.terminal.blocks import Block, Blocks, listing, table
from protocol.terms.responses import Responses
from protocol.terms.sitting import GivenUp
from protocol.verify import Verdict
from protocol.words.findings import name

SHORT_ID = 12


def verdict(proven: Verdict) -> Blocks:
    yield "The record verifies."
    yield from listing("What was checked", proven.checks)
    yield from listing("Guarantees", proven.guarantees)
    if given_up := proven.line["vacancies"]:
        yield from vacancies(given_up)
        yield from _responses(proven.responses)
    yield from listing("Worth knowing", proven.cautions)
    yield ""
    yield "A record cannot show that rosters list real people, or whose key is whose: compare the convenor's key with"
    yield "the one that its steward publishes."
    yield ""
    yield f"Seed: {proven.line['seed']}"
    rows = ((name(node), " ".join(one[:SHORT_ID] for one in ids)) for node, ids in proven.line["assemblies"].items())
    yield table(("Assembly", "Members' ids (their start; --json has them whole)"), rows)


def vacancies(given_up: list[GivenUp]) -> list[Block]:
    def line(one: GivenUp) -> str:
        start = f" from {name(one['from'])} up" if "from" in one else ""
        return f"{one['member'][:SHORT_ID]} {one['reason']}{start}, as declared by {name(one['declared_by'])}."

    return listing("Vacancies", map(line, given_up))


def _responses(responses: list[Responses]) -> Blocks:
    def row(one: Responses) -> list[object]:
        rate = f"{one['sitting'] / one['picked']:.0%}" if one["picked"] else ""
        counts = one["picked"], one["declined"], one["lapsed"], one["left"], one["sitting"]
        return [name(one["community"]), *counts, rate, one["gave_up_above"]]

    headers = ("Community", "Picked", "Declined", "Lapsed", "Left", "Still sit", "Rate", "Gave up only a seat above")
    yield ""
    yield table(headers, map(row, responses), "Responses")
    yield "The lottery is fair about who is asked. The more who decline, the more an assembly leans to those who can"
    yield "and will come."
