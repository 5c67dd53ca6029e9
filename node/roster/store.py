"""A community's members, in a file of their own that several processes may use at once."""

import hmac
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any, Self

from node.roster import bookkeeping, lookup, records, twins
from node.roster.answers import Answers
from node.roster.details import identity
from node.roster.details.emails import mailbox
from node.roster.details.phones import checked_country, is_country, national_number
from node.roster.editing import Editor, editing
from node.roster.kinds import RosterKind
from node.roster.lookup import ID_DIGITS, id_bytes
from node.roster.records import ENTRY_COLUMNS, Entries, Entry, Member
from node.roster.remarks import LABELS
from node.roster.sameness.one_person import keeps_identity
from node.roster.statuses import ACTIVE, PENDING, STATUSES, checked_status
from node.storage.database import explained, open_database
from protocol.words.findings import Finding, Obstacle
from selection.errors import Refusal


class Roster:
    """`scope` names this community, so that its member numbers and bare names match nobody in another.

    Nobody is added beyond `most` entries. Like the connection inside it, a Roster belongs to the thread that opened it.
    """

    def __init__(self, path: Path, scope: str, most: int | None = None) -> None:
        self.path = path
        self.most = most
        self.scope = scope
        self._database = open_database(path, records.MIGRATIONS)
        self.answers = Answers(self._database)
        # Sorting and rewriting must not leave members' details in a shared temporary folder.
        self._database.execute("PRAGMA temp_store = MEMORY")
        for key in (mailbox, national_number, identity.number_key):
            self._database.create_function(key.__name__, -1, key, deterministic=True)
        with explained():
            is_stale = bookkeeping.counter(self._database, "stale_keys")
        if is_stale:
            self.check()
            with self.editing() as editor:
                editor.set_country(editor.country)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def editing(self) -> AbstractContextManager[Editor]:
        return editing(self._database, self.scope, self.most)

    @explained()
    def check(self) -> None:
        """Reads every row, so it is not for every start."""
        if records.has_rotten_rows(self._database) or ((country := self.country()) and not is_country(country)):
            raise records.impossible_value()

    @explained()
    def version(self) -> int:
        """Grows with every committed change, whichever process made it."""
        return bookkeeping.counter(self._database, "version")

    @explained()
    def country(self) -> str:
        """Where phone numbers without a calling code are. Empty if the steward has not said."""
        return bookkeeping.country_of(self._database)

    def set_country(self, text: str) -> None:
        country = checked_country(text)
        with self.editing() as editor:
            if country != editor.country:
                editor.set_country(country)

    @explained()
    def twins(self, limit: int = 50) -> tuple[list[twins.Twins], int]:
        """Some of the pairs of entries that are one person, and how many there are."""
        return twins.read_twins(self._database, limit)

    def twins_note(self) -> Finding | None:
        pairs, total = self.twins()
        return twins.describe_twins(pairs, total) if total else None

    def eligible(self) -> Iterator[tuple[bytes, tuple[str, ...], str]]:
        """The id, details and name key of each active member, in id order, as of the first one yielded."""
        # A connection of its own keeps this roster's later changes out of the snapshot, and works in any thread.
        with closing(open_database(self.path, records.MIGRATIONS)) as database, explained():
            query = "SELECT id, identifier, email, phone_key, name_key FROM members WHERE status = ? ORDER BY id"
            for id, identifier, email, phone, name in database.execute(query, (ACTIVE,)):
                yield id, identity.matching_details(identifier, email, phone), name

    def counts(self) -> dict[str, int]:
        tallies = ", ".join(["count(*) FILTER (WHERE status = ?)"] * len(STATUSES))
        return dict(zip(STATUSES, self._rows(f"SELECT {tallies} FROM members", *STATUSES)[0], strict=True))

    @explained()
    def get(self, id: str) -> Member | None:
        return next(iter(records.members_where(self._database, "id = ?", id_bytes(id))), None)

    def find(self, text: str) -> Member:
        """The one member with this id, email address, phone number, member number, name or start of an id."""
        text = identity.tidy(text)
        if member := self.get(text):
            return member
        found = lookup.called(self._database, text)
        # Anyone can sign up with a member's address, which must not make that member harder to name.
        found = [member for member in found if member.status != PENDING or not self.listed_as(member.id)] or found
        if not found:
            raise Refusal(f"Nobody on the roster matches {text!r}. Look for them with `assembly members list TEXT`.")
        if len(found) > 1:
            some = ", ".join(f"{member.label} ({member.id[:8]})" for member in found[:5])
            raise Refusal(f"Several members match {text!r}: {some}. Give the id of the one you mean.")
        return found[0]

    def search(
        self, text: str = "", status: str | None = None, limit: int | None = 50, offset: int = 0
    ) -> tuple[list[Member], int]:
        """A page of the members whose details contain every word of `text`, by name, and how many there are."""
        words, status = identity.tidy(text).lower(), checked_status(status) if status else None
        return lookup.search(self._database, words, status, -1 if limit is None else limit, offset)

    def departed(self, ids: Iterable[str]) -> set[str]:
        """Those of `ids` who were removed or are not active. An id that was never here has not departed."""
        query = "SELECT 1 FROM former_ids WHERE id = ? UNION ALL SELECT 1 FROM members WHERE id = ? AND status != ?"
        return {id for id in ids if self._rows(query, id_bytes(id), id_bytes(id), ACTIVE)}

    def opening(self, id: str) -> tuple[bytes, str] | None:
        """The salt and the identifier that hash to this id."""
        return next(iter(self._rows("SELECT salt, identifier FROM members WHERE id = ?", id_bytes(id))), None)

    def listed_as(self, id: str) -> Member | None:
        """The member whom this sign-up duplicates, if any."""
        return next(iter(self._same_person(self._entry(id), id)), None)

    def lookalikes(self, id: str) -> list[Member]:
        """Other members with the detail that identifies this one, or with their name if that is all there is."""
        return lookup.lookalikes(self._database, self._entry(id), id)

    def add(
        self,
        name: str = "",
        email: str = "",
        phone: str = "",
        number: str = "",
        status: str = ACTIVE,
        number_scope: str | None = None,
        identify_by: str | None = None,
    ) -> Member:
        entry = records.typed_entry(name, email, phone, number, checked_status(status))
        with self.editing() as editor:
            entry = self._identified(editor, entry, identify_by, number_scope)
            if identify_by and identity.kind_of(entry.identifier) != identify_by:
                raise Refusal(f"This member has no {identify_by} to be identified by. Give one.")
            self._refuse_twin(entry)
            return entry.member(editor.insert(entry))

    def add_numbered(self, numbers: Iterable[str], number_scope: str) -> dict[str, str]:
        """Add people known only by numbers that communities share, if not yet here. Returns their numbers by id."""
        # Taken exactly as given: unlike a steward's typing, "a 1" and "A1" are two people here.
        wanted = {identity.shared_number(number, number_scope): number for number in numbers}
        with self.editing() as editor:
            ids = {entry.identifier: id for id, entry in editor.entries() if entry.identifier in wanted}
            identifiers = [identifier for identifier in wanted if identifier not in ids]
            new = [wanted[identifier] for identifier in identifiers]
            keys, blank = list(map(identity.name_key, new)), [""] * len(new)
            added = editor.insert_many(Entries(identifiers, keys, new, blank, blank, new, [ACTIVE] * len(new)))
            ids.update(zip(identifiers, added, strict=True))
        return {ids[identifier].hex(): number for identifier, number in wanted.items()}

    def update(self, id: str, **fields: str) -> Member:
        """Change name, email, phone, number or status. Changing what identifies them gives a new id and link."""
        with self.editing() as editor:
            old = self._entry(id)
            details = {field: getattr(old, field) for field in records.DETAILS} | fields
            new = records.typed_entry(**details | {"status": checked_status(details["status"])}, old=old)
            kind = identity.kind_of(old.identifier)
            if kind == "name":
                is_same = new.name_key == old.name_key and not identity.identify(new.email, new.phone, new.number)
            else:
                is_same = keeps_identity(editor.country, old, new)
            if is_same:
                new = new._replace(identifier=old.identifier)
            else:
                by = kind if kind != "name" and getattr(new, kind) else None
                new = self._identified(editor, new, by, identity.number_scope_of(old.identifier))
            if new.status != PENDING:
                # Entries that were twins before must still be able to opt out, or be told apart.
                self._refuse_twin(new, id, known=() if old.status == PENDING else self._same_person(old, id))
            return new.member(editor.replace(id_bytes(id), old, new))

    def remove(self, id: str) -> None:
        """Erase a member's details from the disk. Only the id stays, so that a seat it holds can be refilled."""
        with self.editing() as editor:
            self._entry(id)
            editor.erase([id_bytes(id)])

    @explained()
    def is_scrubbed(self) -> bool:
        """False while the files may hold traces of removed members. The next change tries again to clear them."""
        return not bookkeeping.needs_scrub(self._database)

    def sign_up(self, name: str, email: str = "", phone: str = "") -> str:
        """Add a pending member and return their link token.

        Details that are already here get a pending entry like any others, so the form tells nobody who is a member.
        `listed_as` shows the steward such a duplicate, and approving it is refused.
        """
        entry = records.typed_entry(name, email, phone, "", PENDING)
        with self.editing() as editor:
            return self.link_token(editor.insert(self._identified(editor, entry, None, None)).hex())

    def link_token(self, id: str) -> str:
        """The secret in a member's private link. The id in it is public; the key after it is not."""
        return str(self._row_of(id, "lower(hex(id) || hex(link_key))")[0])

    def by_link_token(self, token: str) -> Member | None:
        member = self.get(token[:ID_DIGITS])
        if member and token.isascii() and hmac.compare_digest(token, self.link_token(member.id)):
            return member
        return None

    def _identified(self, editor: Editor, entry: Entry, by: str | None, number_scope: str | None) -> Entry:
        identifier = identity.identify(entry.email, entry.phone, entry.number, by=by, number_scope=number_scope)
        confined = identity.confine(identifier, self.scope)
        return entry._replace(identifier=confined or next(editor.name_identifiers([entry.name_key])))

    def _same_person(self, entry: Entry, own_id: str) -> list[Member]:
        """Other entries that are this person. Pending ones count only against a newcomer."""
        same = lookup.same_person(self._database, entry)
        return [other for other in same if other.id != own_id and (other.status != PENDING or not own_id)]

    def _refuse_twin(self, entry: Entry, own_id: str = "", known: Sequence[Member] = ()) -> None:
        if twin := next((other for other in self._same_person(entry, own_id) if other not in known), None):
            status = LABELS[twin.status].finding()
            raise Obstacle(RosterKind.ALREADY_LISTED, who=twin.label, status=status, id=twin.id[:8])

    def _entry(self, id: str) -> Entry:
        return Entry(*self._row_of(id, ENTRY_COLUMNS))

    def _row_of(self, id: str, columns: str) -> Sequence[Any]:
        for row in self._rows(f"SELECT {columns} FROM members WHERE id = ?", id_bytes(id)):
            return tuple(row)
        raise Obstacle(RosterKind.NO_SUCH_MEMBER, id=id)

    @explained()
    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()
