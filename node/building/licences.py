"""The licences that go with the folder."""

import json
import re
from collections.abc import Iterable, Iterator
from email.parser import HeaderParser
from pathlib import Path

from node.app_folder import files_in
from node.building.places import HERE, LIBRARIES, ROOT

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)
_Part = tuple[str, list[Path]]


def licences(bundled: Iterable[str]) -> str:
    ours = "federated-assemblies (MIT)", [ROOT / "LICENSE"]
    unicode = "The locale data in Babel", [LIBRARIES / "babel/locale-data/LICENSE.unicode"]
    inside = "Inside Pyodide and the Python libraries", [HERE / "notices.txt"]
    parts = dict([ours, *_npm_packages(bundled), *_libraries(), unicode, inside])
    return "\n".join(
        "\n\n".join([f"===== {title} =====", *(path.read_text("utf-8").strip() for path in paths)]) + "\n"
        for title, paths in parts.items()
    )


def _npm_packages(bundled: Iterable[str]) -> Iterator[_Part]:
    matches = (re.match(r"(.*/)?node_modules/(@[^/]+/)?[^/]+", path) for path in bundled)
    for folder in (ROOT / one for one in sorted({match[0] for match in matches if match})):
        about = json.loads((folder / "package.json").read_bytes())
        texts = sorted(path for path in folder.iterdir() if _LICENCE_FILE.match(path.name))
        yield f"{about['name']} {about['version']} ({about['license']})", texts


def _libraries() -> Iterator[_Part]:
    for folder in sorted(LIBRARIES.glob("*.dist-info")):
        about = HeaderParser().parsestr((folder / "METADATA").read_text("utf-8"))
        named = f" ({about['License-Expression']})" if "License-Expression" in about else ""
        texts = [path for path in files_in(folder).values() if _LICENCE_FILE.match(path.name)]
        yield f"{about['Name']} {about['Version']}{named}", texts
        for bill in sorted(folder.glob("sboms/*.json")):
            for one in json.loads(bill.read_bytes())["components"]:
                yield f"{one['name']} {one['version']}, in {about['Name']} ({one['licenses'][0]['expression']})", []
