"""Checking a record for a reader, on a steward's page or in the reader's own browser."""

import re
from dataclasses import dataclass

from node.web.kinds import PageKind
from protocol.verify import Proven, examine
from protocol.words.findings import Names, Obstacle


@dataclass(frozen=True)
class Checked:
    proven: Proven
    # The id that was looked for, if any.
    member: str

    @property
    def seats(self) -> Names:
        return Names(name for name, seated in self.proven.line["assemblies"].items() if self.member in seated)


def check_record(record: bytes, member: str) -> Checked:
    member = member.strip().lower()
    if not record:
        raise Obstacle(PageKind.NO_RECORD)
    if member and not re.fullmatch("[0-9a-f]{32}", member):
        raise Obstacle(PageKind.BAD_ID)
    return Checked(examine(record, bytes.fromhex(member)), member)
