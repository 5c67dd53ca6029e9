"""Finds every module that some modules could import, and compiles them."""

import marshal
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from dis import opmap
from hashlib import sha256
from importlib.util import MAGIC_NUMBER, resolve_name
from modulefinder import ModuleFinder
from pathlib import Path
from types import CodeType
from typing import Any
from zipfile import ZipFile

from node.building.places import BYTECODE, LIBRARIES, ROOT

STANDARD = "lib/python{}.{}".format(*sys.version_info)
PACKAGES = f"{STANDARD}/site-packages"
_OURS = ("selection", "protocol", "node")
_STANDARD_SOURCES = Path("/tmp/standard")
# In the browser's file system: where each place's files come from.
SOURCES = {
    STANDARD: _STANDARD_SOURCES,
    PACKAGES: LIBRARIES,
    f"{PACKAGES}/nacl": ROOT / "node/browser/nacl",
    **{f"{PACKAGES}/{package}": ROOT / package for package in _OURS},
}


@dataclass(frozen=True)
class Module:
    place: str
    source: Path

    def built(self, name: str) -> tuple[str, bytes, list[str]]:
        """Its place and bytes in a pack, and what it may import."""
        content = self.source.read_bytes()
        if self.source.suffix == ".so":
            return self.place, content, []
        kept = BYTECODE / sha256(_RECIPE + self.place.encode() + content).hexdigest()
        if not kept.exists():
            # Others' docstrings are much of their size. Our own code keeps its assertions.
            level = 0 if is_within(name, _OURS) else 2
            code = compile(content, f"/{self.place}", "exec", dont_inherit=True, optimize=level)
            package = name if self.source.stem == "__init__" else name.rpartition(".")[0]
            # The header holds no date, and Python does not compare it with a source that is not there.
            result = MAGIC_NUMBER + bytes(12) + marshal.dumps(interned(code)), sorted(set(_imports(code, package)))
            (unfinished := kept.with_suffix(".part")).write_bytes(marshal.dumps(result))
            unfinished.rename(kept)
        bytecode, imports = marshal.loads(kept.read_bytes())
        return f"{self.place}c", bytecode, imports


_RECIPE = Path(__file__).read_bytes() + sys.version.encode()


def interned(constant: Any) -> Any:
    """Marshal notes which strings are interned, and that depends on all that has run before. So intern every one."""
    if isinstance(constant, CodeType):
        return constant.replace(co_consts=interned(constant.co_consts))
    if isinstance(constant, tuple | frozenset):
        return type(constant)(map(interned, constant))
    return sys.intern(constant) if isinstance(constant, str) else constant


def _imports(code: CodeType, package: str) -> Iterator[str]:
    """Those inside functions too. `from a import b` gives both `a` and `a.b`."""
    if opmap["IMPORT_NAME"] in code.co_code[::2]:
        for kind, details in ModuleFinder().scan_opcodes(code):
            if kind != "store":
                *level, names, module = details
                module = resolve_name("." * sum(level) + module, package)
                yield from (module, *(f"{module}.{name}" for name in names or ()))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant, package)


def available() -> dict[str, Module]:
    BYTECODE.mkdir(exist_ok=True)
    with ZipFile("/lib/python{}{}.zip".format(*sys.version_info)) as archive:
        archive.extractall(_STANDARD_SOURCES)
    found = {}
    for place, folder in SOURCES.items():
        for source in (path for path in folder.rglob("*") if path.suffix in (".py", ".so")):
            target = f"{place}/{source.relative_to(folder)}"
            name = target.removeprefix(f"{PACKAGES}/").removeprefix(f"{STANDARD}/").partition(".")[0]
            found[name.removesuffix("/__init__").replace("/", ".")] = Module(target, source)
    return found


def is_within(name: str, packages: Iterable[str]) -> bool:
    return any(name == package or name.startswith(f"{package}.") for package in packages)


def reached(modules: Mapping[str, Module], wanted: Sequence[str], left_out: Sequence[str]) -> dict[str, bytes]:
    """A wanted package brings all its modules."""
    waiting = sorted(name for name in modules if is_within(name, wanted))
    seen, files = set(waiting), {}
    while waiting:
        name = waiting.pop()
        if name in modules and not is_within(name, left_out):
            place, files[place], imports = modules[name].built(name)
            new = sorted({*imports, name.rpartition(".")[0]} - seen)
            seen.update(new)
            waiting += new
    return files
