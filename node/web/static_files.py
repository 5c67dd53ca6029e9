"""The stylesheet, scripts and icons. Starlette's own `StaticFiles` needs threads, which a browser lacks."""

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from mimetypes import guess_type
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route


@cache
def _files() -> dict[str, Path]:
    folder = Path(__file__).with_name("static")
    return {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}


async def _serve(request: Request) -> Response:
    if (path := _files().get(request.path_params["name"])) is None:
        raise HTTPException(404)
    content = path.read_bytes()
    tag = f'"{sha256(content).hexdigest()[:32]}"'
    return unless_held(request, tag, lambda: Response(content, media_type=guess_type(path.name)[0]))


def unless_held(request: Request, tag: str, answer: Callable[[], Response]) -> Response:
    response = Response(status_code=304) if tag in request.headers.get("if-none-match", "") else answer()
    response.headers["ETag"] = tag
    return response


STATIC_FILES = Mount("/static", routes=[Route("/{name:path}", _serve)])
