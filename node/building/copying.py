"""Writing the folder where it is asked for, without harming anything that is there."""

from hashlib import sha256
from pathlib import Path

from node.app_folder import SUMS, files_in, listed_in
from selection.errors import Refusal


def copy_folder(built: Path, target: Path) -> None:
    """Over an earlier release, it leaves alone whatever the host has added."""
    if target.exists() and not target.is_dir():
        raise Refusal(f"{target} is a file. Name a new or empty folder.")
    new, old = listed_in(built), listed_in(target)
    present = {name: path for name, path in files_in(target).items() if old or not name.startswith(".")}
    for name, path in present.items():
        if name == SUMS and old:
            continue
        if not old and name not in new:
            raise Refusal(f"{target} holds {name}, which `assembly app` did not write. Name a new or empty folder.")
        is_in_the_way = name in new or name in old
        if is_in_the_way and sha256(path.read_bytes()).hexdigest() not in (new.get(name), old.get(name)):
            raise Refusal(f"{path} is not as `assembly app` wrote it. Move it away, or name a new or empty folder.")
    for name in present.keys() & old.keys() - new.keys():
        present[name].unlink()
    # The list goes last, so that a run which was cut short can be run again.
    for name in (*new, SUMS):
        _write(target / name, (built / name).read_bytes())


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.parent / ".unfinished"
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
