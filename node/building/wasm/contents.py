"""What each pack holds, beyond what its modules import by name, and what it does without."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pack:
    modules: tuple[str, ...]
    left_out: tuple[str, ...]
    # Patterns, under site-packages.
    data: tuple[str, ...]


# Reached only from debugging aids, command lines, or features that need a thread, a process or a socket.
_NEVER_RUN = (
    "_pyrepl", "argparse", "doctest", "ftplib", "http.server", "multiprocessing", "optparse", "pdb", "pydoc", "tarfile",
    "tracemalloc", "unittest", "webbrowser", "xmlrpc", "anyio._backends._trio", "node.browser.nacl",
    "babel.messages", "selection.table.search", "selection.table.solver",
)  # fmt: skip

# Each leaves out what an earlier one holds.
PACKS = {
    "check": Pack(
        modules=(
            "_pyodide", "pyodide", "_sysconfigdata__emscripten_wasm32-emscripten", "encodings.aliases",
            "encodings.ascii", "encodings.cp437", "encodings.latin_1", "encodings.unicode_escape", "encodings.utf_8",
            "msgpack._cmsgpack", "node.browser.checking",
        ),
        left_out=(*_NEVER_RUN, "starlette", "segno", "phonenumbers"),
        data=("node/web/templates/parts/*.html",),
    ),
    "community": Pack(
        modules=(
            "_strptime", "anyio._backends._asyncio", "encodings", "node.browser", "node.backups", "node.web",
            "node.service", "phonenumbers.data", "node.lists",
        ),
        left_out=_NEVER_RUN,
        data=(
            "nicknames/*.csv", "nicknames-*.dist-info/METADATA", "node/web/static/*.*", "node/web/templates/**/*.html",
            # It reads its own source to import lazily. Without that it imports all its parts, and one cannot load.
            "anyio/__init__.py",
        ),
    ),
}  # fmt: skip
