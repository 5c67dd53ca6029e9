"""Bringing a roster up to date with a file: whole or not at all, and safe to repeat."""

from collections.abc import Callable, Sequence
from itertools import chain

from node.collector import collector_paused
from node.roster.details.identity import IDENTIFYING, confine, identify, kind_of, name_key, number_key, number_scope_of
from node.roster.details.phones import phone_key
from node.roster.editing import Editor
from node.roster.kinds import RosterKind
from node.roster.people import DETAIL_NAMES, People
from node.roster.records import Entries, Entry, refuse_too_many
from node.roster.remarks import LABELS, Remark, RemarkKind
from node.roster.report import Added, Changes, ImportReport
from node.roster.sameness.matching import Matches, drop_shifted_numbers, entry_at, match
from node.roster.sameness.one_person import compare, detail_key, keeps_identity, near
from node.roster.sameness.resemblance import NEW_NAME_RULES
from node.roster.sameness.spares import prefer_known
from node.roster.statuses import ACTIVE, OPTED_OUT, PENDING
from node.roster.store import Roster
from protocol.words.findings import Obstacle, found

_REPEATS = (RemarkKind.REPEATS, RemarkKind.REPEATS_WITH_ADDRESS, RemarkKind.REPEATS_WITH_NUMBER, RemarkKind.HEADER)


@collector_paused()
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
        raise Obstacle(RosterKind.BAD_NAME_RULE, text=new_names)
    if not people:
        for row, _, why in people.skipped[:1]:
            raise Obstacle(RosterKind.LISTS_NOBODY_USABLE, row=row, why=why and why.finding())
        raise Obstacle(RosterKind.LISTS_NOBODY)
    report = ImportReport(dry_run, skipped=[*people.skipped], warnings=[*people.warnings], notes=[*people.notes])
    with roster.editing() as editor:
        matches = match(people, editor.entries(), roster.scope, new_names, editor.country)
        if _corrected(people, matches, editor.country, report):
            matches = match(people, editor.entries(), roster.scope, new_names, editor.country)
        changes = _plan_changes(people, matches, roster.scope, editor.country, report)
        held = _plan_additions(people, matches, report)
        leavers = _plan_removals(people, matches, report) if remove_missing else []
        report.missing = len(matches.missing) - len(leavers)
        if roster.most is not None and len(matches.new) > len(leavers):
            refuse_too_many(editor.size() + len(matches.new) - len(leavers), roster.most)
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
    report.warnings += [people.remark(index, RemarkKind.KNOWN_BY_SPARE.of()) for index in rows]
    if were_shifted := drop_shifted_numbers(people, chain(matches.new, matches.pairs), members):
        report.notes.append(found(RosterKind.RENUMBERED))
    return were_shifted or bool(rows)


def _plan_changes(
    people: People, matches: Matches, scope: str, country: str, report: ImportReport
) -> list[tuple[bytes, Entry, Entry]]:
    changes = []
    row_of = {id: people.rows[index] for index, (id, _) in matches.pairs.items()} if matches.repeats else {}
    opted_out = {id for index, id in matches.repeats.items() if people.statuses[index] == OPTED_OUT}
    report.skipped += [people.remark(index, RemarkKind.REPEATS.of(row_of[id])) for index, id in matches.repeats.items()]
    for index, (id, old) in sorted(matches.pairs.items()):
        row = entry_at(people, index, scope)
        if id in opted_out:
            row = row._replace(status=OPTED_OUT)
        new = _merged(old, row, people, scope, country)
        if row.status == ACTIVE != new.status:
            reason = RemarkKind.KEEPS_STATUS.of(LABELS[new.status], id.hex()[:8])
            report.warnings.append(people.remark(index, reason))
        if not row.identifier and kind_of(old.identifier) != "name":
            reason = RemarkKind.MATCHED_BY_NAME.of(_contact(old))
            report.warnings.append(people.remark(index, reason))
        if new != old:
            changes.append((id, old, new))
            report.changed.append(people.remark(index, Changes((old, new))))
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


def _plan_additions(people: People, matches: Matches, report: ImportReport) -> set[int]:
    """Returns the newcomers to hold as pending, since each may be a member who opted out."""
    held = set()
    for index, others in matches.lookalikes.items():
        other = others[0]
        if other.name_key != people.name_keys[index]:
            reason = RemarkKind.BESIDE_SHARER.of(DETAIL_NAMES[kind_of(other.identifier)], other.name)
        elif contact := _contact(other):
            reason = RemarkKind.BESIDE_NAMESAKE.of(contact)
        else:
            reason = RemarkKind.BESIDE_BARE_NAMESAKE.of()
        if people.statuses[index] == ACTIVE and any(other.status == OPTED_OUT for other in others):
            held.add(index)
            reason = RemarkKind.HELD.of(reason)
        report.warnings.append(people.remark(index, reason))
    report.added = Added(people, matches.new, held)
    return held


def _plan_removals(people: People, matches: Matches, report: ImportReport) -> list[bytes]:
    unread = {name_key(who): row for row, who, reason in people.skipped if reason and reason.kind not in _REPEATS}
    leavers = []
    for id, old in matches.missing:
        who = old.name or _contact(old)
        if row := unread.get(old.name_key or name_key(who)):
            report.warnings.append(Remark(row, who, RemarkKind.NOT_REMOVED.of()))
        else:
            leavers.append(id)
            report.removed.append(Remark(None, who, None if old.status == ACTIVE else LABELS[old.status]))
    report.removed.sort(key=lambda remark: remark.who)
    return leavers


def _newcomers(editor: Editor, people: People, indices: Sequence[int], held: set[int], scope: str) -> Entries:
    columns = people.entries[:-1]
    statuses = [PENDING if index in held else people.statuses[index] for index in indices]
    is_everyone = len(indices) == len(people)
    new = Entries._make([*(c if is_everyone else [c[index] for index in indices] for c in columns), statuses])
    for_names = editor.name_identifiers(key for text, key in zip(*new[:2], strict=True) if not text)
    return new._replace(identifiers=[confine(text, scope) or next(for_names) for text in new.identifiers])
