"""Templates to HTML. Everything is escaped, and no template marks anything as safe."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.responses import HTMLResponse, Response

from node.web import figures, wording
from protocol.words.findings import Names, name
from protocol.words.phrases import counted

# Characters with which a name could reverse the text after it, or that UTF-8 cannot carry.
_DISRUPTIVE = re.compile("[\x00\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _tamed(value: object) -> object:
    return _DISRUPTIVE.sub("\ufffd", value) if type(value) is str else value


_environment = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_tamed,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters.update(
    counted=counted,
    listed=lambda names: str(Names(names)),
    named=lambda text: str(name(text)),
    commas="{:,}".format,
    date=wording.long_date,
    for_pages=wording.for_pages,
    odds=wording.odds,
)
_environment.globals.update(qr_code=figures.qr_code, chamber=figures.chamber, zip=zip)


def render(template: str, status_code: int, facts: Mapping[str, Any]) -> Response:
    return HTMLResponse(_environment.get_template(template).render(facts), status_code)


def error_page(status_code: int, kind: str, detail: str = "") -> Response:
    """Says nothing about the node, since whoever asks may be a stranger."""
    return render("error.html", status_code, {"kind": kind, "detail": detail, "problem": None, "done": ""})
