"""The stylesheet, scripts and icons. Starlette's own `StaticFiles` needs threads, which a browser lacks."""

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
    headers = {"ETag": f'"{sha256(content).hexdigest()[:32]}"'}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=guess_type(path.name)[0])


STATIC_FILES = Mount("/static", routes=[Route("/{name:path}", _serve)])
