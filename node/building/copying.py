"""Writing the folder where it is asked for, without harming anything that is there."""

from hashlib import sha256
from pathlib import Path

from node.app_folder import SUMS, listed_in
from selection.errors import Refusal

_INSTEAD = "Name a new or empty folder."


def copy_folder(built: Path, target: Path) -> None:
    """Over an earlier release, it leaves alone whatever the host has added."""
    try:
        new, old = listed_in(built), listed_in(target)
        _check_room(target, new, old)
        for name in old.keys() - new.keys():
            if _is_as_written(target, name, old[name]):
                (target / name).unlink()
        # The list goes last, so that a run which was cut short can be run again.
        for name in (*new, SUMS):
            _write(target / name, (built / name).read_bytes())
    except OSError as error:
        raise Refusal(
            f"Could not write to {target}: {error.strerror}. Put that right, or name another folder."
        ) from None


def _check_room(target: Path, new: dict[str, str], old: dict[str, str]) -> None:
    if target.exists() and not target.is_dir():
        raise Refusal(f"{target} is a file. {_INSTEAD}")
    if target.exists() and not old:
        ours = {name.partition("/")[0] for name in new}
        for path in sorted(target.iterdir()):
            if path.name not in ours and not path.name.startswith("."):
                raise Refusal(f"{target} holds {path.name!r}, which `assembly app` did not write. {_INSTEAD}")
    for name, digest in new.items():
        if (target / name).exists() and not _is_as_written(target, name, digest, old.get(name)):
            raise Refusal(f"{target / name} is not as `assembly app` wrote it. Move it away, or name another folder.")


def _is_as_written(target: Path, name: str, *digests: str | None) -> bool:
    path = target / name
    is_inside = path.is_file() and path.resolve().is_relative_to(target.resolve())
    return is_inside and sha256(path.read_bytes()).hexdigest() in digests


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.parent / ".unfinished"
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
