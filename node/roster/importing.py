"""Bringing a roster up to date with a file: whole or not at all, and safe to repeat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from node.roster.details.identity import (
    IDENTIFYING,
    confine,
    identify,
    kind_of,
    name_key,
    number_key,
    number_scope_of,
    phone_key,
)
from node.roster.editing import Editor
from node.roster.people import DETAIL_NAMES, People, Remark
from node.roster.records import Entries, Entry
from node.roster.sameness.matching import Matches, entry_at, match
from node.roster.sameness.one_person import compare, detail_key, keeps_identity, near
from node.roster.sameness.renumbering import RENUMBERED, drop_shifted_numbers
from node.roster.sameness.resemblance import NEW_NAME_RULES
from node.roster.sameness.spares import prefer_known
from node.roster.statuses import ACTIVE, OPTED_OUT, PENDING
from node.roster.store import Roster
from selection.errors import Refusal

_KNOWN_BY_SPARE = "keeps the address or number that the roster has, though the file gives another first"


class _Added(Sequence[Remark]):
    """Remarks made only when asked for, since there may be a million."""

    def __init__(self, people: People, indices: Sequence[int], held: set[int]) -> None:
        self._people, self._indices, self._held = people, indices, held

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[position] for position in range(len(self))[at]]
        index = self._indices[at]
        status = PENDING if index in self._held else self._people.statuses[index]
        return self._people.remark(index, "" if status == ACTIVE else status)


@dataclass
class ImportReport:
    dry_run: bool
    added: Sequence[Remark] = ()
    changed: list[Remark] = field(default_factory=list)
    removed: list[Remark] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unchanged: int = 0
    missing: int = 0  # Members who are not in the file, and were kept.


def import_people(
    roster: Roster,
    people: People,
    *,
    remove_missing: bool = False,
    dry_run: bool = False,
    new_names: str = "guess",
    progress: Callable[[float], None] | None = None,
) -> ImportReport:
    """`new_names` says what another name at a member's address is: a `rename`, someone to `add`, or `guess` each."""
    if new_names not in NEW_NAME_RULES:
        raise Refusal(f"There is no rule for new names called {new_names!r}. Choose guess, rename or add.")
    if not people:
        why = "".join(f" (row {row}: {reason})" for row, _, reason in people.skipped[:1])
        raise Refusal(f"The file lists nobody who can be imported{why}. Check that it is the right file.")
    report = ImportReport(dry_run, skipped=[*people.skipped], warnings=[*people.warnings], notes=[*people.notes])
    with roster.editing() as editor:
        matches = match(people, editor.entries(), roster.scope, new_names, editor.country)
        if _corrected(people, matches, editor.country, report):
            matches = match(people, editor.entries(), roster.scope, new_names, editor.country)
        changes = _plan_changes(people, matches, roster.scope, editor.country, report)
        held = _plan_additions(people, matches, report)
        leavers = _plan_removals(people, matches, report) if remove_missing else []
        report.missing = len(matches.missing) - len(leavers)
        if not dry_run:
            editor.erase(leavers)
            changed = {id: (editor.replace(id, old, new), new) for id, old, new in changes}
            # A detail that one member gains may be another entry's.
            gains = [changed[id] for id, old, new in changes if _has_gained(old, new, editor.country)]
            if gains:
                gone, is_near = set(leavers), near(editor.country, (new for _, new in gains))
                others = (changed.get(one[0], one) for one in chain(matches.missing, matches.pairs.values()))
                editor.note_twins(one for one in others if one[0] not in gone and is_near(one[1]))
            editor.insert_many(_newcomers(editor, people, matches.new, held, roster.scope), progress)
    report.skipped.sort(key=lambda remark: remark.row or 0)
    report.warnings.sort(key=lambda remark: remark.row or 0)
    return report


def _corrected(people: People, matches: Matches, country: str, report: ImportReport) -> bool:
    """Whether the roster showed that some rows are best known by another detail, so that matching must start again."""
    members = [old for _, old in chain(matches.missing, matches.pairs.values())]
    rows = prefer_known(people, chain(matches.new, matches.pairs), members, country)
    report.warnings += [people.remark(index, _KNOWN_BY_SPARE) for index in rows]
    if were_shifted := drop_shifted_numbers(people, chain(matches.new, matches.pairs), members):
        report.notes.append(RENUMBERED)
    return were_shifted or bool(rows)


def _plan_changes(
    people: People, matches: Matches, scope: str, country: str, report: ImportReport
) -> list[tuple[bytes, Entry, Entry]]:
    changes = []
    row_of = {id: people.rows[index] for index, (id, _) in matches.pairs.items()} if matches.repeats else {}
    opted_out = {id for index, id in matches.repeats.items() if people.statuses[index] == OPTED_OUT}
    report.skipped += [people.remark(index, f"repeats row {row_of[id]}") for index, id in matches.repeats.items()]
    for index, (id, old) in sorted(matches.pairs.items()):
        row = entry_at(people, index, scope)
        if id in opted_out:
            row = row._replace(status=OPTED_OUT)
        new = _merged(old, row, people, scope, country)
        if row.status == ACTIVE != new.status:
            reason = f"stays {new.status}; to change that, run `assembly members set {id.hex()[:8]} --status active`"
            report.warnings.append(people.remark(index, reason))
        if not row.identifier and kind_of(old.identifier) != "name":
            reason = f"has only a name, and was taken to be the member with {_contact(old)}"
            report.warnings.append(people.remark(index, reason))
        if new != old:
            changes.append((id, old, new))
            report.changed.append(people.remark(index, _describe(old, new)))
    report.unchanged = matches.unchanged + len(matches.pairs) - len(changes)
    return changes


def _merged(old: Entry, row: Entry, people: People, scope: str, country: str) -> Entry:
    """The file's details over the roster's. What the file leaves empty, or does not speak of, stays."""
    new = Entry._make(theirs or ours for theirs, ours in zip(row, old, strict=True))
    # Nor does a spreadsheet's damage replace a good number, or a short spelling the full one.
    is_shorter = len(phone_key(new.phone)) < len(phone_key(old.phone))
    if is_shorter and compare("phone", country, old, new._replace(name_key=old.name_key)) is not False:
        new = new._replace(phone=old.phone)
    if number_key(old.number) and not number_key(new.number):
        new = new._replace(number=old.number)
    if old.status == OPTED_OUT or (row.status == ACTIVE and "status" not in people.columns):
        new = new._replace(status=old.status)
    # A new id costs a member their seat, so forgetting last time's options must not change what identifies them.
    by = people.identify_by or kind_of(old.identifier)
    if by == "name":
        return new
    number_scope = people.number_scope or number_scope_of(old.identifier)
    identifier = identify(new.email, new.phone, new.number, by=by, number_scope=number_scope)
    is_same_kind = by == kind_of(old.identifier) and number_scope_of(identifier) == number_scope_of(old.identifier)
    if is_same_kind and keeps_identity(country, old, new):
        return new._replace(identifier=old.identifier)
    return new._replace(identifier=confine(identifier, scope) or old.identifier)


def _has_gained(old: Entry, new: Entry, country: str) -> bool:
    if old.name_key != new.name_key or old.status == PENDING:
        return True
    return any(detail_key(kind, country, old) != detail_key(kind, country, new) for kind in IDENTIFYING)


def _contact(entry: Entry) -> str:
    return entry.email or entry.phone or entry.number


def _describe(old: Entry, new: Entry) -> str:
    parts = [
        f"{detail} {getattr(old, detail) or '(none)'} -> {getattr(new, detail)}"
        for detail in ("name", "email", "phone", "number", "status")
        if getattr(old, detail) != getattr(new, detail)
    ]
    if new.identifier != old.identifier:
        parts.append("has a new id, so any seat they hold is refilled")
    elif old.name_key and new.name_key != old.name_key:
        parts.append("if this is another person, use --new-names add")
    return "; ".join(parts)


def _plan_additions(people: People, matches: Matches, report: ImportReport) -> set[int]:
    """Returns the newcomers to hold as pending, since each may be a member who opted out."""
    held = set()
    for index, others in matches.lookalikes.items():
        other = others[0]
        if other.name_key == people.name_keys[index]:
            reason = f"is added beside a namesake who is not in the file ({_contact(other) or 'name only'})"
            reason += "; if they are one person, remove the old entry"
        else:
            reason = f"shares their {DETAIL_NAMES[kind_of(other.identifier)]} with {other.name}, who is not in the file"
            reason += "; if they are one person, use --new-names rename"
        if people.statuses[index] == ACTIVE and any(other.status == OPTED_OUT for other in others):
            held.add(index)
            reason += "; pending, because that member opted out"
        report.warnings.append(people.remark(index, reason))
    report.added = _Added(people, matches.new, held)
    return held


def _plan_removals(people: People, matches: Matches, report: ImportReport) -> list[bytes]:
    unread = {name_key(who): row for row, who, reason in people.skipped if not reason.startswith("repeats")}
    leavers = []
    for id, old in matches.missing:
        who = old.name or _contact(old)
        if row := unread.get(old.name_key or name_key(who)):
            report.warnings.append(Remark(row, who, "was not removed: this skipped row may be them"))
        else:
            leavers.append(id)
            report.removed.append(Remark(None, who, "" if old.status == ACTIVE else old.status))
    report.removed.sort(key=lambda remark: remark.who)
    return leavers


def _newcomers(editor: Editor, people: People, indices: Sequence[int], held: set[int], scope: str) -> Entries:
    columns = people.entries[:-1]
    statuses = [PENDING if index in held else people.statuses[index] for index in indices]
    is_everyone = len(indices) == len(people)
    new = Entries._make([*(c if is_everyone else [c[index] for index in indices] for c in columns), statuses])
    for_names = editor.name_identifiers(key for text, key in zip(*new[:2], strict=True) if not text)
    return new._replace(identifiers=[confine(text, scope) or next(for_names) for text in new.identifiers])
