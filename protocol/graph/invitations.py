"""What each assembly's steward tells those who are asked to sit in it."""

from contextlib import suppress
from dataclasses import astuple, dataclass
from typing import Annotated

from protocol.ledger.envelope import Record
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import Invitation
from protocol.ledger.wire import Between, Bytes32, Malformed, build, unpack

MOST_CHARACTERS = 2000
_MOST_BYTES = 50_000

Text = Annotated[str, Between(0, MOST_CHARACTERS)]


@dataclass(frozen=True)
class InvitationText:
    purpose: Text = ""
    when: Text = ""
    where: Text = ""
    takes: Text = ""
    pays: Text = ""
    contact: Text = ""

    def __bool__(self) -> bool:
        return any(astuple(self))


@dataclass(frozen=True)
class Salted:
    """The blob's hash is published, and must not confirm a guess at its text."""

    salt: Bytes32
    text: InvitationText


class Invitations:
    def __init__(self, ledger: Ledger, only: bytes | None = None) -> None:
        """With `only`, nobody else's text is fetched."""
        self._only = only
        self._ledger = ledger
        ledger.rules[Invitation] = self._invitation

    def of(self, node: bytes) -> InvitationText:
        """Its latest. Empty if there is none, or it has not arrived."""
        last = self._ledger.last_signed(node, Invitation)
        if last and last.body.text in self._ledger.blobs.shelf:
            with suppress(Malformed):
                return build(Salted, unpack(self._ledger.blobs.shelf.read(last.body.text))).text
        return InvitationText()

    def _invitation(self, record: Record[Invitation]) -> None:
        require(record.body.text.size <= _MOST_BYTES, "is too long")
        if self._only in (None, record.author):
            self._ledger.blobs.note_latest([record.body.text], record.author, Invitation)
