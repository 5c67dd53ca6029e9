"""Keeping one row of a file for each person, and pointing out those who might be one person but were kept as two."""

from itertools import combinations

from node.roster.details.decimals import undo_decimals
from node.roster.details.identity import IDENTIFYING, kind_of, number_key
from node.roster.details.phones import phone_key
from node.roster.people import DETAIL_NAMES, People
from node.roster.remarks import Reason, RemarkKind
from node.roster.sameness.one_person import find_repeats, find_sharers, repeated_rows
from node.roster.sameness.resemblance import is_short_form
from node.roster.sameness.spares import align_repeats
from node.roster.statuses import of_two_rows
from protocol.people.candidates import HOUSEHOLD


def fold_repeats(people: People, country: str) -> None:
    people.phones, people.numbers = undo_decimals(people.phones), undo_decimals(people.numbers)
    align_repeats(people, country)
    sharers = find_sharers(people.entries, country, [people.identify_by] if people.identify_by else IDENTIFYING)
    firsts = find_repeats(people.entries, sharers, country)
    repeats = {index: _fold(people, first, index) for index, first in sorted(firsts.items())}
    doubts: dict[int, Reason] = {}
    for kind, groups in sharers.items():
        for rows in groups:
            if len(kept := sorted({firsts.get(row, row) for row in rows})) > 1:
                doubts |= _doubts(people, kind, kept)
    if not all(people.identifiers):
        pairs = zip(people.identifiers, people.name_keys, strict=True)
        for first, *others in repeated_rows(["" if identifier else name for identifier, name in pairs]):
            doubts |= dict.fromkeys(others, RemarkKind.NAMESAKE.of(people.rows[first]))
    people.warnings += [people.remark(index, reason) for index, reason in doubts.items() if index not in repeats]
    people.skip(repeats)


def _fold(people: People, kept: int, index: int) -> Reason:
    """Give the kept row what only its repeat has. Returns why the repeat is skipped."""
    if len({number_key(people.numbers[row]) for row in (kept, index)} - {""}) > 1:
        reason = RemarkKind.REPEATS_WITH_NUMBER.of(people.rows[kept])
    elif people.emails[kept] and people.emails[index] not in ("", people.emails[kept]):
        reason = RemarkKind.REPEATS_WITH_ADDRESS.of(people.rows[kept], people.emails[index])
    else:
        reason = RemarkKind.REPEATS.of(people.rows[kept])
    for values in (people.names, people.name_keys, people.emails):
        values[kept] = values[kept] or values[index]
    for values, key in ((people.phones, phone_key), (people.numbers, number_key)):
        if values[index] not in ("", values[kept]) and not key(values[kept]):
            values[kept] = values[index]
    if (identifier := people.identifiers[index]) != people.identifiers[kept]:
        people.identifiers[kept] = min(people.identifiers[kept], identifier, key=_preference)
    people.spares[kept] += people.spares[index]
    people.statuses[kept] = of_two_rows(people.statuses[kept], people.statuses[index])
    return reason


def _preference(identifier: str) -> int:
    return [*IDENTIFYING, "name"].index(kind_of(identifier))


def _doubts(people: People, kind: str, rows: list[int]) -> dict[int, Reason]:
    """For different people who share a detail."""

    def shares(doubt: RemarkKind, other: int) -> Reason:
        return doubt.of(DETAIL_NAMES[kind], people.who(other), people.rows[other])

    identified = [row for row in rows if kind_of(people.identifiers[row]) == kind]
    doubts = {row: shares(RemarkKind.SHARES, identified[0]) for row in identified[1:]}
    for one, other in combinations(rows, 2) if len(rows) <= HOUSEHOLD else ():
        if is_short_form(people.name_keys[one], people.name_keys[other]):
            doubts[other] = shares(RemarkKind.MAYBE_ONE_PERSON, one)
    return doubts
