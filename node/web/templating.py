"""A template as the answer to a request, in the reader's language."""

from collections.abc import Mapping

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from node.web.markup import chooser, filled
from node.words.languages import choice_of, tag_of
from protocol.words.findings import Finding


def render(request: Request, template: str, status_code: int, facts: Mapping[str, object]) -> Response:
    choice = choice_of(request)
    kept = {key: value for key, value in request.query_params.items() if key not in ("key", "done")}
    page = filled(choice, template, {"chooser": chooser(kept), **facts})
    return HTMLResponse(page, status_code, {"Content-Language": tag_of(choice.language), "Vary": "Accept-Language"})


def error_page(request: Request, status_code: int, kind: str, detail: Finding | None = None) -> Response:
    """Says nothing about the node, since whoever asks may be a stranger."""
    return render(request, "error.html", status_code, {"kind": kind, "detail": detail, "problem": None, "done": ""})
