"""The licences that go with the folder."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from node.app_folder import files_in
from node.building.places import HERE, LIBRARIES, ROOT

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)


def licences(bundled: Iterable[str]) -> str:
    ours = "federated-assemblies (MIT)", [ROOT / "LICENSE"]
    inside = "Inside Pyodide and the Python libraries", [HERE / "notices.txt"]
    parts = [ours, *_npm_packages(bundled), *_libraries(), inside]
    return "\n\n".join(
        "\n\n".join([f"===== {title} =====", *(path.read_text("utf-8").strip() for path in paths)]) + "\n"
        for title, paths in parts
    )


def _npm_packages(bundled: Iterable[str]) -> Iterator[tuple[str, list[Path]]]:
    matches = (re.match(r"(.*/)?node_modules/(@[^/]+/)?[^/]+", path) for path in bundled)
    for folder in (ROOT / one for one in sorted({match[0] for match in matches if match})):
        about = json.loads((folder / "package.json").read_bytes())
        texts = sorted(path for path in folder.iterdir() if _LICENCE_FILE.match(path.name))
        yield f"{about['name']} {about['version']} ({about['license']})", texts


def _libraries() -> Iterator[tuple[str, list[Path]]]:
    for folder in sorted(LIBRARIES.glob("*.dist-info")):
        texts = [path for path in files_in(folder).values() if _LICENCE_FILE.match(path.name)]
        yield folder.stem.replace("-", " "), texts
