"""`assembly app`, and what the folder holds."""

import gzip
import json
import re
import shutil
import tarfile
from hashlib import sha256

import pytest
from typer.testing import CliRunner

from node.app_folder import SUMS, files_in, sums_of
from node.building import building
from node.building.places import HERE, ROOT
from node.cli.app import build_app
from selection import Refusal


def write(folder):
    return json.loads(CliRunner().invoke(build_app(), ["app", str(folder), "--json"], catch_exceptions=False).stdout)


def contents(folder):
    return {name: path.read_bytes() for name, path in files_in(folder).items()}


def test_the_hash_covers_every_file(app_folder, tmp_path):
    printed = write(target := tmp_path / "new/sub folder")["hash"]
    files = contents(target)
    assert files == contents(app_folder) and printed == sha256(listing := files.pop(SUMS)).hexdigest()
    assert listing.decode().splitlines() == [f"{sha256(one).hexdigest()}  {name}" for name, one in files.items()]


def test_an_upgrade_replaces_what_was_written_and_keeps_what_the_host_added(app_folder, tmp_path):
    shutil.copytree(app_folder, target := tmp_path / "app")
    for name in ("check.html", "dropped.js", "edited.js"):
        (target / name).write_text("of the last release")
    (outside := tmp_path / "outside").write_text("theirs")
    (target / SUMS).write_bytes(sums_of(target) + f"{sha256(b'theirs').hexdigest()}  ../outside\n".encode())
    theirs = {"edited.js": b"theirs", "CNAME": b"theirs"}
    for name, content in theirs.items():
        (target / name).write_bytes(content)
    write(target)
    assert contents(target) == contents(app_folder) | theirs and outside.exists()


def test_a_run_that_was_cut_short_can_be_run_again(app_folder, tmp_path):
    shutil.copyfile(app_folder / "check.html", tmp_path / "check.html")
    (tmp_path / ".unfinished").write_text("half")
    write(tmp_path)
    assert contents(tmp_path) == contents(app_folder)


@pytest.mark.parametrize(
    ("present", "target", "reason"),
    [
        ("notes.txt", ".", "holds 'notes.txt'"),
        (SUMS, ".", f"holds '{SUMS}'"),
        ("check.html", ".", "check.html is not as"),
        ("notes.txt", "notes.txt", "is a file"),
        ("notes.txt", "notes.txt/app", "Could not write to .* Not a directory"),
        ("notes.txt", "long" * 100, "Could not write to .* too long"),
    ],
)
def test_a_bad_folder_is_refused_and_left_as_it_was(app_folder, tmp_path, present, target, reason):
    (tmp_path / present).write_text("theirs")
    with pytest.raises(Refusal, match=reason):
        write(tmp_path / target)
    assert contents(tmp_path) == {present: b"theirs"}


def test_a_copy_that_was_installed_without_the_folder_says_why(tmp_path, monkeypatch):
    def fail(tell):
        raise Refusal("Could not fetch the npm packages.")

    for module in ("node.app_folder", "node.building.building"):
        monkeypatch.setattr(f"{module}.FOLDER", tmp_path / "built")
    monkeypatch.setattr(building, "ROOT", tmp_path)
    monkeypatch.setattr(building, "_build_if_stale", fail)
    assert "Everything else works" in building.build_or_explain()
    with pytest.raises(Refusal, match=r"(?s)without the static folder\. Could not fetch the npm.*install again"):
        write(tmp_path / "app")


def test_nothing_in_it_tells_where_or_when_it_was_built(app_folder):
    for name, content in contents(app_folder).items():
        if name.endswith(".bin"):
            assert content[4:8] == bytes(4), "gzip's date"
            content = gzip.decompress(content)
        assert f"{ROOT}/node".encode() not in content, name
    with tarfile.open(app_folder / "packs/check.bin") as pack:
        assert {(one.mtime, one.uname) for one in pack} == {(0, "")} and pack.getnames() == sorted(pack.getnames())


def test_every_asset_is_pinned_by_its_hash_and_no_address():
    lock, wheels = (ROOT / "package-lock.json").read_text(), (HERE / "wheels.txt").read_text()
    assert "://" not in lock + wheels
    assert all("integrity" in one for name, one in json.loads(lock)["packages"].items() if name)
    native = set((ROOT / "constraints.txt").read_text().lower().replace("_", "-").split())
    pins = [line.split()[0] for line in wheels.splitlines() if not line.startswith("#")]
    assert len(pins) == wheels.count("--hash=sha256:") > 10
    assert set(pins) <= native


def test_what_is_bundled_has_its_licence(app_folder):
    text = (app_folder / "LICENCES.txt").read_text()
    named = {name.lower().replace("_", "-") for name in re.findall(r"^===== (\S+) ", text, re.MULTILINE)}
    wheels = re.findall(r"^([\w-]+)==", (HERE / "wheels.txt").read_text(), re.MULTILINE)
    assert {*wheels, "pyodide", "libp2p", "libsodium-sumo", "calamine"} <= named
    for title in ("PYTHON SOFTWARE FOUNDATION LICENSE", "TERMS AND CONDITIONS FOR USE", "UNICODE LICENSE"):
        assert title in text
