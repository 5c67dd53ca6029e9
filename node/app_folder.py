"""Where the built static folder is, and the list of its files, as `sha256sum` writes it."""

from hashlib import sha256
from pathlib import Path

FOLDER = Path(__file__).with_name("web") / "app"
SUMS = "SHA256SUMS.txt"
# The largest that `check.html` takes.
RECORD_BYTES = 100_000_000
_IN_EVERY_RELEASE = "packs/python.bin"


def is_built() -> bool:
    return (FOLDER / SUMS).exists()


def folder_hash(folder: Path) -> str:
    return sha256((folder / SUMS).read_bytes()).hexdigest()


def files_in(folder: Path) -> dict[str, Path]:
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return dict(sorted(found.items()))


def sums_of(folder: Path) -> bytes:
    files = ((name, path) for name, path in files_in(folder).items() if name != SUMS)
    return "".join(f"{sha256(path.read_bytes()).hexdigest()}  {name}\n" for name, path in files).encode()


def listed_in(folder: Path) -> dict[str, str]:
    """Each file's digest. Nothing, unless the list is one of ours."""
    lines = (folder / SUMS).read_text(errors="replace").splitlines() if (folder / SUMS).is_file() else []
    listed = {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
    return listed if _IN_EVERY_RELEASE in listed else {}
