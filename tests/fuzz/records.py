"""A node takes in its fellows' records and blobs, of either format, some of them edited, and carries on."""

import asyncio
from contextlib import closing, suppress
from pathlib import Path

from node.storage.ledger_file import Storage
from node.stored_node import StoredNode
from protocol.format1.records import parse_any_format
from protocol.ledger.wire import Malformed
from tests.fuzz import decoders
from tests.fuzz.edits import Original, Piece
from tests.fuzz.forging import accept_forgeries, forged
from tests.fuzz.nodes import Files, carry_on, files_in, laid_out, running, stored_folders
from tests.protocol.worlds import YEAR


def originals(folder: Path) -> list[Original]:
    accept_forgeries()
    folders = [_emptied(files) for name, files in stored_folders().items() if not name.endswith("south")]
    kinds = {
        (namer.format, namer.kind): raw
        for folder in folders
        for raw, role, namer in zip(folder.pieces, *folder.context[1:], strict=True)
        if role == "record"
    }
    return [*folders, *(Original([raw], decoder=decoders.record) for raw in kinds.values())]


def _emptied(files: Files) -> Original:
    """The folder keeps only its first record. Each blob comes before the first record to name it."""
    with laid_out(files) as home:
        with closing(Storage(home.ledger_file)) as storage:
            (_, *records), blobs = storage.load(), dict(storage.query("SELECT hash, content FROM blobs"))
            for table in ("records WHERE arrival > 1", "blobs", "horizon", "pinned"):
                storage.change(f"DELETE FROM {table}")
        pieces = []
        for record in map(parse_any_format, records):
            pieces += [(blobs.pop(hash), "blob", record) for hash in list(blobs) if hash in record.raw]
            pieces.append((record.raw, "record", record))
        contents, roles, namers = zip(*pieces, strict=True)
        theirs = [index for index, record in enumerate(namers) if record.author != home.key]
        return Original(list(contents), (files_in(home.path), roles, namers), theirs)


def check(original: Original, pieces: list[Piece]) -> None:
    asyncio.run(_check(original, forged(original, pieces, original.context[1].__getitem__)))


async def _check(original: Original, pieces: list[Piece]) -> None:
    files, roles, namers = original.context
    now, is_as_it_was = 1_800_000_000, True
    with laid_out(files) as home:
        with StoredNode(home) as node:
            for place, (index, content, _) in enumerate(pieces):
                # After an edit, the node might not have signed what it once did.
                if is_as_it_was := is_as_it_was and (index, content) == (place, original.pieces[index]):
                    now = namers[index].clock or now
                with suppress(Malformed):
                    if roles[index] == "blob":
                        node.archive.blobs.add(content)
                    elif (record := parse_any_format(content)).is_signed() and (
                        is_as_it_was or record.author != home.key
                    ):
                        node.layers.tower.hold(record.circle).add(record)
            node.save()
        async with running(home, lambda: now) as service:
            carry_on(service)
            now += YEAR
            service.running.step()
            service.node.move_horizon()
            assert not any(home.key in one.faults for one in service.node.tower.archives), "it was led to do wrong"
