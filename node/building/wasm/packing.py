"""Writes `packs/`: Python itself, and gzipped tar archives of what it will import."""

import gzip
import tarfile
from collections.abc import Iterator, Mapping
from io import BytesIO

from node.building.places import LIBRARIES, NPM_PACKAGES, ROOT, UNFINISHED, WORK
from node.building.wasm.contents import PACKS
from node.building.wasm.modules import PACKAGES, available, reached
from node.building.wasm.pages import write_pages
from node.building.wasm.words import words


def main() -> None:
    write_pages()
    modules, packed, spoken = available(), set[str](), {f"{PACKAGES}/{place}": one for place, one in words()}
    for name, pack in PACKS.items():
        files = spoken | reached(modules, pack.modules, pack.left_out)
        files |= {place: content for pattern in pack.data for place, content in _data(pattern)}
        _write(name, _archive({place: content for place, content in files.items() if place not in packed}))
        packed.update(files)
    _write("python", (NPM_PACKAGES / "pyodide/pyodide.asm.wasm").read_bytes())


def _data(pattern: str) -> Iterator[tuple[str, bytes]]:
    folder = ROOT if pattern.startswith("node/") else LIBRARIES
    if not (paths := [path for path in folder.glob(pattern) if not path.name.startswith(".")]):
        raise FileNotFoundError(pattern)
    return ((f"{PACKAGES}/{path.relative_to(folder)}", path.read_bytes()) for path in paths)


def _archive(files: Mapping[str, bytes]) -> bytes:
    with tarfile.open(fileobj=(whole := BytesIO()), mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for place, content in sorted(files.items()):
            entry = tarfile.TarInfo(place)
            entry.size = len(content)
            archive.addfile(entry, BytesIO(content))
    return whole.getvalue()


def _write(name: str, content: bytes) -> None:
    """Compressing is slow, so the last result is kept beside what it was made from."""
    plain, zipped = WORK / f"{name}.plain", WORK / f"{name}.gz"
    if not plain.exists() or plain.read_bytes() != content:
        plain.unlink(missing_ok=True)
        zipped.write_bytes(gzip.compress(content, 6, mtime=0))
        plain.write_bytes(content)
    (UNFINISHED / "packs").mkdir(exist_ok=True)
    (UNFINISHED / f"packs/{name}.bin").write_bytes(zipped.read_bytes())
