"""A backup as a download. It needs no running node."""

import io
from contextlib import nullcontext
from datetime import date

from starlette.responses import Response

from node.backups.backup import write_backup
from node.machine import Machine
from node.storage.home import NodeHome
from node.web.kinds import PageKind
from node.web.visit import Visit, download
from protocol.ledger.keys import fingerprint
from protocol.words.findings import Obstacle

# An upload is held in memory. `assembly restore` takes any size.
BACKUP_BYTES = 100_000_000


def passphrase_of(visit: Visit, field: str = "passphrase") -> str:
    """Exactly as typed, and taken out of the form, which may be shown again."""
    return visit.form.fields.pop(field, "")


async def backup_download(visit: Visit, home: NodeHome, machine: Machine) -> Response:
    passphrase, again, content = passphrase_of(visit), passphrase_of(visit, "again"), io.BytesIO()
    if passphrase != again:
        raise Obstacle(PageKind.PASSPHRASES_DIFFER)
    await machine.run_aside(lambda: write_backup(home, passphrase, lambda: nullcontext(content)))
    return download(content.getvalue(), f"assembly-{fingerprint(home.key)}-{date.today()}.backup")
