"""The Pythons that we claim are the ones that `make` picks, and the source works on each."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from re import _parser

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]


def make_with(folder, pythons):
    """What `make` would do where each of these commands claims that minor version, and there is no other Python."""
    for command, minor in pythons.items():
        pretence = f"import ensurepip, sys; sys.version_info = (3, {minor}, 0); exec(sys.argv[2])"
        (folder / command).write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{pretence}" "$@"\n')
        (folder / command).chmod(0o700)
    command = [shutil.which("make"), "--dry-run", "--file", ROOT / "Makefile", ".venv/bin/uv"]
    return subprocess.run(command, cwd=folder, env={"PATH": os.fspath(folder)}, capture_output=True, text=True)


@pytest.mark.parametrize("minor", range(10, 15))
def test_make_takes_exactly_the_pythons_that_we_claim(minor, tmp_path):
    done, has_wheels = make_with(tmp_path, {"python3": minor}), minor in (11, 12, 13)
    assert (f"3.{minor}.0" in SpecifierSet(PROJECT["project"]["requires-python"])) == has_wheels
    assert done.stdout.startswith("python3 -m venv") == has_wheels
    assert ("needs Python 3.11, 3.12 or 3.13" in done.stderr) != has_wheels


def test_make_looks_past_a_python_that_is_too_new(tmp_path):
    assert make_with(tmp_path, {"python3": 14, "python3.12": 12}).stdout.startswith("python3.12 -m venv")


def never_backtracks(parsed):
    if isinstance(parsed, tuple | list | _parser.SubPattern):
        return any(map(never_backtracks, parsed))
    return parsed is _parser.POSSESSIVE_REPEAT or parsed is _parser.ATOMIC_GROUP


def is_unsafe(text):
    """Also for a piece of a pattern, which may not parse alone."""
    if not re.search(r"[*+?}]\+|\(\?>", text):
        return False
    try:
        return never_backtracks(_parser.parse(text))
    except re.error:
        return True


def patterns_in(path):
    """Every string that is written there, and every pattern that the module has put together."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            yield node.value
    if "re.compile" in path.read_text():
        module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        yield from (value.pattern for value in vars(module).values() if isinstance(value, re.Pattern))


def test_the_search_for_unsafe_patterns_knows_them():
    assert all(map(is_unsafe, ["a++", "(b|(?:a)*+)", "a{2}+", "a?+", "(?>a)", ")*+"]))
    assert not any(map(is_unsafe, [r"\++", "[*+]", "a+?", r"\(\?>"]))


@pytest.mark.slow
def test_no_pattern_has_a_possessive_quantifier_or_an_atomic_group():
    """They match wrongly in Python 3.11.2, which Debian 12 ships."""
    found = {
        (str(path.relative_to(ROOT)), pattern)
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for pattern in patterns_in(path)
        if is_unsafe(pattern.decode("latin-1") if isinstance(pattern, bytes) else pattern)
    }
    assert found == set()
