"""Where the stored fixtures are. Their keys were made for the tests, and their people are made up."""

import tarfile
from pathlib import Path

FORMAT_1, FORMAT_2 = (Path(__file__).parent / f"fixtures/format-{number}" for number in (1, 2))
PASSPHRASE = "a made-up passphrase"
# The federations in format 2's archives, each with its top last. North and south overlap, and land is a head.
SHAPES = {
    "flat": {"valley": ["north", "south"]},
    "layered": {"valley": ["north", "south"], "land": ["valley", "isle"]},
}


def unpack_folders(archive: Path, into: Path) -> list[Path]:
    with tarfile.open(archive) as folders:
        for file in folders:
            (into / file.name).parent.mkdir(parents=True, exist_ok=True)
            (into / file.name).write_bytes(folders.extractfile(file).read())
        return sorted({(into / name).parent for name in folders.getnames()})


def saved_as_text(file: bytes) -> list[bytes]:
    return [file.replace(b"\n", b"\r\n"), *(file.decode("latin-1").encode(one) for one in ("utf-8-sig", "utf-16"))]
