"""Which method draws which nodes, and the reasons in plain words. Checking a plan derives all of it again."""

from collections.abc import Sequence
from typing import NamedTuple

from selection.errors import Refusal
from selection.federation import Federation
from selection.graph import components, reachable
from selection.methods.base import Method
from selection.methods.laminar import Laminar
from selection.methods.priority import Priority
from selection.methods.ranked import Ranked, growing_link
from selection.methods.regions import NotSemiLaminar
from selection.methods.semi_laminar import SemiLaminar
from selection.methods.table import Table
from selection.table.layout import MAX_CELL_LINKS, MAX_CELLS, fits_a_table

METHODS: tuple[str, ...] = ("auto", "laminar", "priority", "ranked", "semi-laminar", "table")

_WITHOUT_TABLES = {method.name: method for method in (Laminar, Priority, Ranked, SemiLaminar)}


class Part(NamedTuple):
    method: Method
    explanation: list[str]


def table_scopes(federation: Federation, asked: str) -> list[tuple[str, ...]]:
    """The sets of nodes for which a plan looks for a table."""
    if asked == "auto":
        return _cores(federation)
    return [federation.nodes] if asked == "table" else []


def choose_parts(federation: Federation, asked: str, tables: Sequence[Table | None]) -> list[Part]:
    """Given the table found for each of `table_scopes`, if any."""
    if asked != "auto":
        method = tables[0] if asked == "table" else _WITHOUT_TABLES[asked](federation, federation.nodes)
        if method is None:
            raise Refusal(f"{why_no_table(federation, federation.nodes)} Or use the auto method.")
        return [Part(method, [f"Every assembly is drawn by {_described(method)}, as asked."])]

    cores = _cores(federation)
    parts = [_strongest(federation, core, table) for core, table in zip(cores, tables, strict=True)]
    joint = {node for core in cores for node in core}
    if rest := tuple(node for node in federation.nodes if node not in joint):
        which = "every other" if cores else "every"
        reason = f"The laminar method draws {which} assembly, since none of those nodes has children that share people."
        parts.append(Part(Laminar(federation, rest), [reason]))
    return parts


def why_no_table(federation: Federation, nodes: tuple[str, ...], *, advise: bool = True) -> str:
    if fits_a_table(federation, nodes):
        cause = f"No lottery table for {nodes[-1]} was found in the time allowed, though one may exist."
        advice = "Allow more time with a larger budget."
    else:
        cause = (
            f"{nodes[-1]} is too large for a lottery table, which takes up to {MAX_CELLS:,} pairs of a node and a "
            f"class, and {MAX_CELL_LINKS:,} of a link and a class."
        )
        advice = "Draw it in smaller parts."
    return f"{cause} {advice}" if advise else cause


def _strongest(federation: Federation, core: tuple[str, ...], table: Table | None) -> Part:
    method: Method | None = table
    reasons = []
    if method is None:
        reasons.append(why_no_table(federation, core, advise=False))
        try:
            method = SemiLaminar(federation, core)
        except NotSemiLaminar as misfit:
            reasons.append(f"The semi-laminar method does not apply there: {misfit.cause}.")
            if link := growing_link(federation, core):
                raise Refusal(
                    f"{why_no_table(federation, core)} Or give {link[1]} as many seats as {link[0]} "
                    f"({federation.seats(link[0])}), which lets the ranked method draw without floors."
                ) from None
            method = Ranked(federation, core)
    tops = [node for node in reversed(core) if federation.overlaps(node)]
    named = ", ".join(tops[:3]) + (f" and {len(tops) - 3:,} more" if len(tops) > 3 else "")
    opening = (
        f"Some people are under two children of {named}, so {len(core):,} assemblies from there down "
        f"are drawn together, by {_described(method)}."
    )
    return Part(method, [opening, *reasons])


def _described(method: Method) -> str:
    if isinstance(method, Table):
        rows = len(method.rows)
        return f"a lottery table of {rows:,} {'row' if rows == 1 else 'rows'}, checked in whole numbers"
    return f"the {method.name} method"


def _cores(federation: Federation) -> list[tuple[str, ...]]:
    """Federations whose children overlap, with everything below them, as connected parts in canonical order."""
    joint = reachable(filter(federation.overlaps, federation.nodes), federation.children.__getitem__)

    def linked(node: str) -> list[str]:
        return [*federation.children[node], *joint.intersection(federation.parents(node))]

    place = {node: place for place, node in enumerate(federation.nodes) if node in joint}
    return [tuple(sorted(core, key=place.__getitem__)) for core in dict.fromkeys(components(place, linked).values())]
