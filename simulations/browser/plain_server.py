"""A web server that knows nothing: no compression, no policy, and only the oldest media types."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

_SUB_FOLDER = "/some/sub-folder/"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "application/javascript", ".svg": "image/svg+xml"}


@contextmanager
def plainly_served(folder: Path, asked: list[str] | None = None) -> Iterator[str]:
    """Yields the folder's address, on loopback. Each request's first line is added to `asked`."""

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path: str) -> str:
            self.directory = str(folder)
            return super().translate_path(path.removeprefix(_SUB_FOLDER)) if path.startswith(_SUB_FOLDER) else ""

        def guess_type(self, path: object) -> str:
            return _TYPES.get(Path(str(path)).suffix, "text/plain")

        def log_request(self, *_: object, **__: object) -> None:
            if asked is not None:
                asked.append(self.requestline)

        def log_error(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{_SUB_FOLDER}"
        finally:
            server.shutdown()
