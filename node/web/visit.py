"""One request as a page sees it, and the rule that a refused form comes back with what was typed."""

from collections.abc import Awaitable, Callable, Sequence
from functools import cached_property

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from node.service import Service
from node.views.status import Status
from node.web.forms import Form, FormTooLarge, UnreadableForm, read_form
from node.web.guard import is_same
from node.web.kinds import PageKind
from node.web.markup import address
from node.web.site import Site
from node.web.static_files import STATIC_FILES
from node.web.templating import error_page, render
from node.words.languages import choice_of
from protocol.words.findings import Finding, Obstacle, finding_of, found
from selection.errors import Refusal

Handler = Callable[["Visit"], Awaitable[Response]]
Frame = Callable[["Visit"], dict[str, object]]


class Visit:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.form = Form()
        self.problem: Finding | None = None
        self.status_code = 200

    @property
    def pages(self) -> Site:
        pages: Site = self.request.app.state.pages
        return pages

    @property
    def service(self) -> Service:
        return self.pages.service

    @cached_property
    def status(self) -> Status:
        return self.service.status()

    def field(self, name: str) -> str:
        return self.form.fields.get(name, "").strip()

    def number(self, name: str, refusal: PageKind) -> int:
        if (number := whole(self.field(name))) is None:
            raise Obstacle(refusal)
        return number

    def query(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def query_number(self, name: str) -> int | None:
        return whole(self.query(name))

    def render(self, template: str, **facts: object) -> Response:
        common = {
            "token": self.request.scope["form_token"],
            "typed": self.form.fields,
            "problem": self.problem,
            "done": self.query("done") if self.request.method == "GET" else "",
        }
        return render(self.request, template, self.status_code, common | self.request.app.state.frame(self) | facts)


def whole(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def go_to(path: str, done: str = "") -> Response:
    """`done` names one of the confirmations in `parts/messages.html`."""
    return RedirectResponse(f"{path}{'&' if '?' in path else '?'}done={done}" if done else path, 303)


def download(content: bytes, name: str) -> Response:
    kind = "text/csv" if name.endswith(".csv") else "application/octet-stream"
    return Response(content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'})


def page(path: str, show: Handler, act: Handler | None = None, largest_file: int = 0) -> Route:
    """GET shows the page. POST acts, and if that is refused, shows the page again with the reason."""

    async def answer(request: Request) -> Response:
        visit = Visit(request)
        if act and request.method == "POST":
            try:
                visit.form = await read_form(request, largest_file)
                if not is_same(visit.field("token"), request.scope["form_token"]):
                    return error_page(request, 403, "cross-site")
                done = await act(visit)
                if "location" in done.headers:
                    done.headers["location"] = address(choice_of(request), done.headers["location"])
                return done
            except UnreadableForm:
                return error_page(request, 400, "unreadable")
            except FormTooLarge:
                kind = PageKind.FILE_TOO_LARGE if largest_file >= 10**6 else PageKind.FORM_TOO_LARGE
                visit.problem, visit.status_code = found(kind, megabytes=largest_file // 10**6), 413
            except Refusal as refusal:
                visit.problem, visit.status_code = finding_of(refusal), max(visit.status_code, 400)
        try:
            return await show(visit)
        except Refusal as refusal:
            return error_page(request, 404, "refused", finding_of(refusal))

    return Route(path, answer, methods=["GET", "POST"] if act else ["GET"])


def application(routes: Sequence[Route], frame: Frame, pages: Site | None = None) -> Starlette:
    """`frame` gives what the header and the footer of each page need."""

    async def explain(request: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return error_page(request, error.status_code, "missing")
        return error_page(request, 500, "failed")

    app = Starlette(routes=[*routes, STATIC_FILES], exception_handlers={HTTPException: explain, Exception: explain})
    app.state.frame, app.state.pages = frame, pages
    return app
