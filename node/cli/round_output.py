"""Rounds and assemblies on a terminal."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext, redirect_stdout
from typing import Any

from node.cli.output import print_table, say, warn
from protocol.words.findings import Names, name

_SHORT_ID = 12
_STEPS = {
    "join": "The communities bring their rosters, and each deals a secret to the others.",
    "freeze": "The rosters, the plan and the secrets are fixed.",
    "ready": "Each community checks them.",
    "lock": "Once two thirds have checked, each locks the draw. Nothing can change it from here on.",
    "reveal": "A majority reveals, which gives the seed.",
    "seat": "Each node works out its assembly.",
}


def describe_request(asked: dict[str, Any]) -> str:
    left_out = f" It leaves out {Names(asked['left_out'])}." if asked["left_out"] else ""
    what = f"term {asked['term']}, to last {asked['term_length']}"
    return f"{name(asked['convenor'])} asks to draw {what}. {asked['reason']}{left_out}"


def print_checklist(checklist: dict[str, Any], *, to_stderr: bool) -> None:
    entrant, lacking = ("Child", "not drawn yet") if checklist["layered"] else ("Community", "no roster yet")

    def row(one: dict[str, Any]) -> tuple[object, ...]:
        members = lacking if one["members"] is None else f"{one['members']:,}"
        change = "new" if one["change"] is None else f"{one['change']:+,}" if one["change"] else "none"
        return name(one["name"]), members, change, one["seats"], "yes" if one["online"] else "no"

    subject = f"term {checklist['term']}" if checklist["term"] else "a draw"
    with redirect_stdout(sys.stderr) if to_stderr else nullcontext():
        headers = entrant, "Members", "Change since last term", "Seats", "Online"
        print_table(headers, map(row, checklist["communities"]), f"Checklist for {subject}")
        for warning in checklist["warnings"]:
            say(warning)
        say()


def report_progress(progress: dict[str, Any]) -> None:
    retry = f", attempt {progress['attempt']}" if progress["attempt"] > 1 else ""
    text = progress["advice"] or _STEPS[progress["phase"]]
    if progress["planning"] is not None:
        text = f"Working out the plan: {progress['planning']:.0%}."
    warn(f"[{progress['phase']}{retry}] {text}")


def print_assemblies(term: dict[str, Any]) -> None:
    say(f"Term {term['term']}, from {term['began']} to {term['ends']}, drawn by the method {term['method']}.")
    say(f"Seed: {term['seed']}")
    if term["is_past"]:
        say("This term is over. A federation keeps members' names only while they sit.")
    for assembly in term["assemblies"]:
        say()
        _print_assembly(assembly)
    _print_list("Guarantees", term["guarantees"])
    _print_vacancies(term["vacancies"])
    _print_list("Worth knowing", term["cautions"])
    _print_list("Who may be on another roster too", map(_describe_doubt, term["doubtful"]))


def _describe_doubt(one: dict[str, Any]) -> str:
    counted = "counted as one person" if one["one_person"] else "counted as two people"
    theirs = f"{one['their_id'][:_SHORT_ID]} in {name(one['community'])}"
    return f"{name(one['name'])} ({one['contact']}) shares a detail with {theirs}, and they were {counted}."


def _print_assembly(assembly: dict[str, Any]) -> None:
    columns = {
        "Id": [one["id"][:_SHORT_ID] for one in assembly["members"]] + ["(empty seat)"] * assembly["empty_seats"],
        "Name": [one["name"] for one in assembly["members"]],
        "Contact": [one["email"] or one["phone"] for one in assembly["members"]],
        "From": [", ".join(Names(one["from"]).each()) for one in assembly["members"]],
        "Note": ["fills a vacancy" * one["replacement"] for one in assembly["members"]],
    }
    shown = {header: cells + [""] * assembly["empty_seats"] for header, cells in columns.items() if any(cells)}
    title = f"{name(assembly['name'])}: {assembly['seats']:,} of {assembly['population']:,} people"
    if list(shown) in ([], ["Id"]):
        say(title)
        say(f"  {'  '.join(columns['Id']) or 'Nobody is on its roster.'}")
    else:
        print_table(list(shown), zip(*shown.values(), strict=False), title)
    for child in assembly["children"]:
        say(f"  {name(child['child'])} holds {child['held']} (share {child['share']:.2f}, floor {child['floor']})")


def print_history(history: dict[str, Any]) -> None:
    if not history["terms"]:
        say("No round has been held yet.")
        return

    def row(term: dict[str, Any], attempt: dict[str, Any]) -> tuple[object, ...]:
        kinds = (("mid_term", " (mid-term)"), ("fresh", " (fresh start)"), ("early", " (early)"))
        kind = next((text for key, text in kinds if attempt[key]), "")
        number = f"{attempt['attempt']}{kind}"
        return term["term"], term["began"] or "", number, name(attempt["convenor"]), attempt["outcome"]

    rows = (row(term, attempt) for term in history["terms"] for attempt in term["attempts"])
    print_table(("Term", "Began", "Attempt", "Convenor", "Outcome"), rows)
    if history["totals"]:
        say()
        totals = (
            (name(one["parent"]), name(one["child"]), one["terms"], one["held"], f"{one['owed']:.2f}")
            for one in history["totals"]
        )
        print_table(("Federation", "Child", "Terms", "Seats held", "Seats owed"), totals, "Over all terms")


def print_verdict(verdict: dict[str, Any]) -> None:
    say("The record verifies.")
    _print_list("What was checked", verdict["checks"])
    _print_list("Guarantees", verdict["guarantees"])
    _print_vacancies(verdict["vacancies"])
    if verdict["vacancies"]:
        _print_responses(verdict["responses"])
    _print_list("Worth knowing", verdict["cautions"])
    say()
    say("A record cannot show that rosters list real people, or whose key is whose: compare the convenor's key with")
    say("the one that its steward publishes.")
    say()
    say(f"Seed: {verdict['seed']}")
    rows = ((name(node), " ".join(one[:_SHORT_ID] for one in seated)) for node, seated in verdict["assemblies"].items())
    print_table(("Assembly", "Members' ids (their start; --json has them whole)"), rows)


def _print_responses(responses: list[dict[str, Any]]) -> None:
    def row(one: dict[str, Any]) -> list[object]:
        rate = f"{one['sitting'] / one['picked']:.0%}" if one["picked"] else ""
        counts = (one[key] for key in ("picked", "declined", "lapsed", "left", "sitting"))
        return [name(one["community"]), *counts, rate, one["gave_up_above"]]

    headers = ("Community", "Picked", "Declined", "Lapsed", "Left", "Still sit", "Rate", "Gave up only a seat above")
    say()
    print_table(headers, map(row, responses), "Responses")
    say("The lottery is fair about who is asked. The more who decline, the more an assembly leans to those who can")
    say("and will come.")


def _from(vacancy: dict[str, str]) -> str:
    return f" from {name(vacancy['from'])} up" if "from" in vacancy else ""


def _print_vacancies(vacancies: list[dict[str, str]]) -> None:
    lines = [
        f"{one['member'][:_SHORT_ID]} {one['reason']}{_from(one)}, as declared by {name(one['declared_by'])}."
        for one in vacancies
    ]
    _print_list("Vacancies", lines)


def _print_list(title: str, lines: Iterable[str]) -> None:
    if lines := list(lines):
        say()
        say(title)
        for line in lines:
            say(f"- {line}")
