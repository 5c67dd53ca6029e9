import inspect
import re
from pathlib import Path

from node.backups import file_format
from node.building.wasm.modules import interned
from tests.node.browser import locale_calls, nacl_calls
from tests.node.browser.support import in_pyodide

ROOT = Path(__file__).parents[3]

IN_THE_BROWSER = """
import json, pkgutil, importlib, marshal, sys
from types import CodeType
file_format._MEMORY_BYTES = CHEAP
import node, protocol
for package in (node, protocol):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
for name in NACL_NAMES:
    pkgutil.resolve_name(name)

import nicknames, phonenumbers, xlrd
from email_validator import validate_email
from node.lists.files import vcards, workbook_parser

def compiled_twice(prepare):
    source = "class Outer:\\n class Inner: pass"
    first = marshal.dumps(prepare(compile(source, "sample", "exec")))
    held = sys.intern(".".join(["Outer", "Inner"]))
    return first == marshal.dumps(prepare(compile(source, "sample", "exec")))

json.dumps({
    "compiled alike": [compiled_twice(interned), compiled_twice(lambda code: code)],
    "outcomes": outcomes(),
    "restored": [restored(BACKUP, passphrase) for passphrase in ("passphrase", "wrong")],
    "backup": backup(b"from the browser"),
    "sayings": sayings(),
    "libraries": [
        "bill" in nicknames.NickNamer().nicknames_of("william"),
        phonenumbers.is_valid_number(phonenumbers.parse("030 123456", "DE")),
        validate_email("a@bücher.de", check_deliverability=False).ascii_domain,
        b"\\xe0".decode("cp1251"),
    ],
})
"""


def nacl_names():
    """What the core asks of `nacl.bindings`, which importing it would not miss."""
    sources = [path.read_text() for package in ("protocol", "node") for path in (ROOT / package).rglob("*.py")]
    used = {name for source in sources for name in re.findall(r"\b(?:bindings|sodium)\.(crypto_\w+)", source)}
    return sorted(f"nacl.bindings:{name}" for name in used)


async def test_the_core_loads_in_a_browser_and_gives_a_computers_bytes_and_words(browser, app_url, monkeypatch):
    monkeypatch.setattr(file_format, "_MEMORY_BYTES", nacl_calls.CHEAP)
    given = f"BACKUP, NACL_NAMES = {nacl_calls.backup(b'from a computer')!r}, {nacl_names()!r}"
    calls = "".join(Path(module.__file__).read_text() for module in (nacl_calls, locale_calls))
    calls += inspect.getsource(interned)
    found = await in_pyodide(browser, app_url, calls + given + IN_THE_BROWSER)

    assert found["outcomes"] == nacl_calls.outcomes() and 30 < found["outcomes"].count("refused") < 60
    assert found["restored"][0] == [nacl_calls.SEED.hex(), "from a computer"]
    assert "passphrase is wrong" in found["restored"][1]
    assert nacl_calls.restored(found["backup"], "passphrase") == [nacl_calls.SEED.hex(), "from the browser"]
    assert found["compiled alike"] == [True, False]
    assert found["sayings"] == locale_calls.sayings()
    assert found["libraries"] == [True, True, "xn--bcher-kva.de", "\N{CYRILLIC SMALL LETTER A}"]
