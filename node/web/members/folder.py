"""The static folder, at `/app/`: the very files that `assembly app` writes."""

import gzip
from functools import lru_cache
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from node.app_folder import FOLDER, SUMS, folder_hash, listed_in
from node.web.guard import FOLDER_PATH
from node.web.static_files import unless_held

# Named here, since a computer's own table of types may lack them, and a browser refuses a script of another type.
_TEXTS = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".webmanifest": "application/manifest+json",
}


async def _serve(request: Request) -> Response:
    name, digests = request.path_params["name"] or "index.html", listed_in(FOLDER)
    if not digests or not (digest := folder_hash(FOLDER) if name == SUMS else digests.get(name)):
        raise HTTPException(404)
    path = FOLDER / name

    def answer() -> Response:
        kind = _TEXTS.get(path.suffix, "image/png" if path.suffix == ".png" else "application/octet-stream")
        if path.suffix in _TEXTS and "gzip" in request.headers.get("accept-encoding", ""):
            return Response(_zipped(path, digest), media_type=kind, headers={"Content-Encoding": "gzip"})
        return Response(path.read_bytes(), media_type=kind)

    response = unless_held(request, f'W/"{digest[:32]}"', answer)
    response.headers["Vary"] = "Accept-Encoding"
    return response


@lru_cache(64)
def _zipped(path: Path, digest: str) -> bytes:
    """Once for each version of a file."""
    return gzip.compress(path.read_bytes(), 6)


ROUTE = Route(f"{FOLDER_PATH}{{name:path}}", _serve)
