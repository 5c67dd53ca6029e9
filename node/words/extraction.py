"""Gathers every message of the pages, and brings the catalogues up to date: `make catalogues [LANGUAGE=xx]`."""

import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from string import Formatter

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from node.words.languages import CATALOGUES, ENGLISH, LANGUAGES
from node.words.speaker import counted_forms
from protocol.words.wording import Wording

_WEB = Path(__file__).parents[1] / "web"
_ROOT = _WEB.parents[1]
_EXTRACTORS = [("templates/**.html", "jinja2.ext:babel_extract"), ("**.py", "python")]


def wordings() -> list[type[Wording]]:
    for path in sorted(path for package in ("protocol", "node") for path in (_ROOT / package).rglob("*.py")):
        if re.search(r"^class \w+\(Wording\)", path.read_text(), re.MULTILINE):
            import_module(".".join(path.relative_to(_ROOT).with_suffix("").parts))
    return sorted(Wording.__subclasses__(), key=lambda one: (one.__module__, one.__name__))


def placeholders(message: str) -> set[tuple[str, str]]:
    return {(field, style or "") for _, field, style, _ in Formatter().parse(message) if field is not None}


def messages() -> Catalog:
    found = Catalog(project="federated-assemblies", fuzzy=False)
    for place, message, comments in _written():
        found.add(message, locations=[(place, 0)], auto_comments=comments)
        for _, style in sorted(placeholders(message if isinstance(message, str) else message[1])):
            if style not in ("", "all"):
                found.add(counted_forms(style), auto_comments=[f"Stands in for {{…:{style}}} in other messages."])
    return found


def _written() -> Iterator[tuple[str, str | tuple[str, ...], list[str]]]:
    options = {_EXTRACTORS[0][0]: {"silent": "false", "trim_blocks": "true", "lstrip_blocks": "true"}}
    for folder in ("node/web", "node/words"):
        found = extract_from_dir(_ROOT / folder, _EXTRACTORS, options, comment_tags=["Translators:"])
        yield from ((f"{folder}/{path}", message, comments) for path, _, message, comments, _ in found)
    for template in sorted(_WEB.glob("templates/**/*.html")):
        for noun in re.findall(r'\bsay\("([^"]+)"\)', template.read_text()):
            yield template.relative_to(_ROOT).as_posix(), counted_forms(noun), []
    for wording in wordings():
        yield from ((f"{wording.__module__.replace('.', '/')}.py", kind.page, []) for kind in wording)


def update(language: str, wanted: Catalog) -> None:
    path, catalogue = CATALOGUES / f"{language}.po", Catalog(language, project=wanted.project, fuzzy=False)
    if path.exists():
        with path.open("rb") as old:
            catalogue = read_po(old, language)
    catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as new:
        write_po(new, catalogue, width=0, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    every_message = messages()
    for one in sorted({*LANGUAGES, *sys.argv[1:]} - {ENGLISH}):
        update(one, every_message)
