"""The steps of a build, and when one is needed."""

import fcntl
import json
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from node.app_folder import FOLDER, SUMS, files_in, is_built, sums_of
from node.building import tools
from node.building.licences import licences
from node.building.places import HERE, NPM_PACKAGES, ROOT, SITE, UNFINISHED, WORK
from selection.errors import Refusal

_WHY_NOT = "why-not.txt"
_NEEDS = "Building the static folder needs the npm and Python package registries, or mirrors of them."
_SOURCE_SUFFIXES = (".py", ".po", ".html", ".css", ".js", ".svg", ".webmanifest", ".txt")
_SERVICE_WORKER = "service-worker.js"


def ready(tell: Callable[[str], None] = lambda _: None) -> Path:
    """The built folder. In a checkout it is built again if a source has changed."""
    if (ROOT / "hatch_build.py").exists() and (ROOT / "package-lock.json").exists():
        try:
            _build_if_stale(tell)
        except Refusal as refusal:
            raise Refusal(f"{refusal}\n{_NEEDS} Put that right, and run `make install`.") from None
    elif not is_built():
        why = FOLDER / _WHY_NOT
        raise Refusal(
            f"This copy was installed without the static folder. {why.read_text() if why.exists() else ''}\n"
            f"{_NEEDS} Put that right and install again, with `--force-reinstall --no-cache-dir`."
        )
    return FOLDER


def build_or_explain() -> str | None:
    """For installing, which goes on without the folder: a node needs none, and must not serve a stale one."""
    try:
        _build_if_stale(lambda _: None)
    except Refusal as refusal:
        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir()
        (FOLDER / _WHY_NOT).write_text(str(refusal))
        return f"{refusal}\n{_NEEDS} Everything else works, but `assembly app` and checking in a browser will not."
    return None


def _build_if_stale(tell: Callable[[str], None]) -> None:
    with alone():
        stamp = WORK / "built-from"
        sources = "".join(f"{sha256(path.read_bytes()).hexdigest()} {path}\n" for path in _sources())
        if not is_built() or not stamp.exists() or stamp.read_text() != sources:
            tell("Building the folder from its sources.")
            _build()
            stamp.write_text(sources)


@contextmanager
def alone() -> Iterator[None]:
    WORK.mkdir(exist_ok=True)
    with (WORK / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _sources() -> Iterator[Path]:
    yield from (ROOT / "package-lock.json", ROOT / "LICENSE")
    for package in ("selection", "protocol", "node"):
        yield from (path for path in _sources_in(ROOT / package) if FOLDER not in path.parents)


def _sources_in(folder: Path) -> list[Path]:
    return [
        path for name, path in files_in(folder).items() if path.suffix in _SOURCE_SUFFIXES and "/." not in f"/{name}"
    ]


def _build() -> None:
    with ThreadPoolExecutor() as pool:
        for fetched in [pool.submit(tools.fetch_npm_packages), pool.submit(tools.fetch_libraries)]:
            fetched.result()
    shutil.rmtree(UNFINISHED, ignore_errors=True)
    for source, target in ((SITE, UNFINISHED), (ROOT / "node/web/static", UNFINISHED / "static")):
        for path in _sources_in(source):
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    (UNFINISHED / "LICENCES.txt").write_text(licences(_bundle()), "utf-8")
    tools.run("pack the Python code", "node", HERE / "wasm/start.js")
    tools.run("draw the icons", "node", HERE / "icons.js", UNFINISHED)
    seal(UNFINISHED)
    shutil.rmtree(FOLDER, ignore_errors=True)
    shutil.move(UNFINISHED, FOLDER)


def seal(folder: Path) -> None:
    """A browser looks for a new release only by comparing the service worker, so that names all the rest."""
    (worker := folder / _SERVICE_WORKER).unlink()
    release = sha256(sums_of(folder)).hexdigest()
    worker.write_bytes((SITE / _SERVICE_WORKER).read_bytes().replace(b"__RELEASE__", release.encode()))
    (folder / SUMS).write_bytes(sums_of(folder))


def _bundle() -> list[str]:
    """Returns the files that went into the bundles."""
    report = WORK / "bundled.json"
    tools.run(
        "bundle the npm packages", NPM_PACKAGES / ".bin/esbuild", *_sources_in(SITE / "vendor"), "--bundle", "--minify",
        "--format=esm", "--target=es2022", "--external:node:*", "--external:ws", "--legal-comments=eof",
        "--preserve-symlinks", f"--outdir={UNFINISHED / 'vendor'}", f"--metafile={report}",
    )  # fmt: skip
    return [path for output in json.loads(report.read_text())["outputs"].values() for path in output["inputs"]]
