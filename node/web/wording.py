"""Numbers, dates and the node's messages, as someone with no terminal should read them."""

import re
from datetime import date

# The node's messages name commands and flags. In order: the more exact phrases come first.
_ON_PAGES = [
    (r"[Rr]un `assembly join` again", "Join again"),
    (r"Run `assembly draw` again", "Start the draw again"),
    (r"run `assembly invite`, and give the code to a community to `assembly join`", "invite a community to join"),
    (r"run `assembly approve`", "approve the draw"),
    (r"run `assembly draw`", "start the draw"),
    (r"runs `assembly draw`", "starts the draw"),
    (r"`assembly draw` there", "Starting a draw there"),
    (r"use `assembly draw --early`", "ask for an early draw"),
    (r"`assembly draw --early`", "an early draw"),
    (r"Use `assembly draw --method ranked`", "Draw by the ranked method, from the command line"),
    (r"drop them and ask", "remove them on the Federation page, and ask"),
    (r" with `assembly draw --fresh`", " on the Draw page"),
    (r"(with|by) `assembly drop`", "on the Federation page"),
    (r"With `assembly charter --seats`", "In Settings"),
    (r"Start it with `assembly run --listen`", "Let other computers connect, in Settings"),
    (r"`assembly resume` ends the wait", "end the wait on the Home page"),
    (r"with `assembly show`", "on the Assemblies page"),
    (r"with `assembly history`", "on the History page"),
    (r"`assembly history`", "The History page"),
    (r"`assembly status`", "the Draw page"),
    (r"written by `assembly export`", "of a draw"),
    (r"run `assembly members set \w+ --status active`", "edit them on the Members page"),
    (r"with `assembly members [^`]*`", "on the Members page"),
    (r"Make one with `assembly init [^`]*`, or ask (.*) to `assembly join`", r"Ask \1"),
    (r'with --status-value "[^"]*" \(or [^)]*\), or ignore the column with --status-column none', "below"),
    (r'with, for example, --status-value "=ineligible"', "under “More options”"),
    (r"with --name-column, or with --first-column and --last-column", "under “Columns”"),
    (r'with --column-rule "\w+=RULE": .*', "below."),
    (r'with --column-rule "COLUMN=require" \(or exclude\)', "under “More options”"),
    (r",? with --(hidden-rows read or skip|side-by-side yes or no)", " under “Columns”"),
    (r"Give --header-row (\d+) (.*) --header-row 0", r"As the row of the headings, give \1 \2 0"),
    (r"For --(\w+-column|column-rule), choose", "Choose"),
    (r"with --\w+-column", "under “Columns”"),
    (r"with --(header-row|encoding|sheet)", "under “More options”"),
    (r"(add|use) --header-row", "give their row under “More options”"),
    (r"use --new-names \w+", "say so under “More options”"),
    (r"use --identify-by number", "identify people by member number, under “More options”"),
    # To a town, "children" are not nodes.
    (r"its children's (sitting )?(assemblies|ones)", r"the \1assemblies of its parts"),
    (r"\b([Ee]very|[Aa]) child (?=always|has|may)", r"\1 part of a federation "),
    (r"Everyone under a node (.*) in its assembly", r"Everyone whom an assembly represents \1 in it"),
    (r"has no children", "has not been joined by anyone"),
]


def for_pages(message: str) -> str:
    """Each quotation is reworded by itself, so that nothing in one can take away the mark that ends it."""
    return "".join(map(_reworded, re.split("([\u201c\u201d])", message)))


def _reworded(message: str) -> str:
    for pattern, phrase in _ON_PAGES:
        message = re.sub(pattern, phrase, message)
    return re.sub(r"\b20\d\d-[01]\d-[0-3]\d\b", lambda match: long_date(match[0]), message)


def long_date(text: str) -> str:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return text
    return f"{day.day} {day:%B %Y}"


def odds(seats: int, population: int) -> str:
    if seats >= population:
        return "certain"
    if seats == 0:
        return "none"
    about = "about " if population % seats else ""
    if population < 5 * seats and about:
        return "over 99%" if seats > 0.99 * population else f"about {seats / population:.0%}"
    return f"{about}1 in {round(population / seats):,}"
