"""Bringing a roster up to date with a file: whole or not at all, and safe to repeat."""

from collections.abc import Callable
from dataclasses import dataclass, field

from node.roster.editing import Editor
from node.roster.identity import IDENTIFYING, confine, kind_of
from node.roster.matching import NEW_NAME_RULES, Matches, entry_at, match
from node.roster.people import DETAIL_NAMES, People, Remark
from node.roster.records import Entry
from node.roster.statuses import ACTIVE, OPTED_OUT, PENDING
from node.roster.store import Roster
from selection.errors import Refusal

_PREFERENCE = (*IDENTIFYING, "name")
_PROGRESS_ROWS = 10_000


@dataclass
class ImportReport:
    dry_run: bool
    added: list[Remark] = field(default_factory=list)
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
        matches = match(people, editor.entries(), roster.scope, new_names)
        changes = _plan_changes(people, matches, roster.scope, report)
        held = _plan_additions(people, matches, report)
        leavers = _plan_removals(people, matches, report) if remove_missing else []
        report.missing = len(matches.missing) - len(leavers)
        if not dry_run:
            editor.erase(leavers)
            for id, old, new in changes:
                editor.replace(id, old, new)
            _insert(editor, people, matches.new, held, roster.scope, progress)
    report.warnings.sort(key=lambda remark: remark.row or 0)
    return report


def _plan_changes(
    people: People, matches: Matches, scope: str, report: ImportReport
) -> list[tuple[bytes, Entry, Entry]]:
    changes = []
    for index, (id, old) in sorted(matches.pairs.items()):
        row = entry_at(people, index, scope)
        new = _merged(old, row, people)
        if old.status == OPTED_OUT and row.status == ACTIVE:
            reason = f"opted out, and stays so; to undo that, run `assembly members set {id.hex()[:8]} --status active`"
            report.warnings.append(people.remark(index, reason))
        if not row.identifier and kind_of(old.identifier) != "name":
            reason = f"has only a name, and was taken to be the member with {old.email or old.phone or old.number}"
            report.warnings.append(people.remark(index, reason))
        if new != old:
            changes.append((id, old, new))
            report.changed.append(people.remark(index, _describe(old, new)))
    report.unchanged = matches.unchanged + len(matches.pairs) - len(changes)
    return changes


def _merged(old: Entry, row: Entry, people: People) -> Entry:
    """The file's details over the roster's. What the file leaves empty, or does not speak of, stays."""
    new = Entry._make(theirs or ours for theirs, ours in zip(row, old, strict=True))
    if old.status == OPTED_OUT or "status" not in people.columns:
        new = new._replace(status=old.status)
    kind = kind_of(old.identifier)
    is_weaker = _PREFERENCE.index(kind_of(row.identifier)) > _PREFERENCE.index(kind)
    return new._replace(identifier=old.identifier) if is_weaker and not people.identify_by else new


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
    """Returns the newcomers to hold as pending, who may be a member who opted out, under another name."""
    held = set()
    for index, others in matches.housemates.items():
        detail = DETAIL_NAMES[kind_of(others[0].identifier)]
        reason = f"shares their {detail} with {others[0].name}, who is on the roster but not in the file"
        if people.statuses[index] == ACTIVE and any(other.status == OPTED_OUT for other in others):
            held.add(index)
            reason += "; added as pending, because someone with it opted out"
        report.warnings.append(people.remark(index, f"{reason}; if they are one person, use --new-names rename"))
    for index in matches.new:
        status = PENDING if index in held else people.statuses[index]
        report.added.append(people.remark(index, "" if status == ACTIVE else status))
    return held


def _plan_removals(people: People, matches: Matches, report: ImportReport) -> list[bytes]:
    unread = {remark.who.casefold(): remark.row for remark in people.skipped if not remark.reason.startswith("repeats")}
    leavers = []
    for id, old in matches.missing:
        who = old.name or old.email or old.phone or old.number
        if who.casefold() in unread:
            report.warnings.append(Remark(unread[who.casefold()], who, "was not removed: this skipped row may be them"))
        else:
            leavers.append(id)
            report.removed.append(Remark(None, who, "" if old.status == ACTIVE else old.status))
    report.removed.sort(key=lambda remark: remark.who)
    return leavers


def _insert(
    editor: Editor,
    people: People,
    indices: list[int],
    held: set[int],
    scope: str,
    progress: Callable[[float], None] | None,
) -> None:
    for_names = editor.name_identifiers(people.name_keys[index] for index in indices if not people.identifiers[index])
    identifiers = [confine(people.identifiers[index], scope) or next(for_names) for index in indices]
    done = 0

    def entry(position: int) -> Entry:
        nonlocal done
        done += 1
        if progress and (done % _PROGRESS_ROWS == 0 or done == len(indices)):
            progress(done / len(indices))
        new = entry_at(people, indices[position], scope)
        return new._replace(status=PENDING) if indices[position] in held else new

    editor.insert(identifiers, entry)
