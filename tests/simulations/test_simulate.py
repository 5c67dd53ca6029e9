import json

import pytest
from typer.testing import CliRunner

from protocol.evidence.export import MAGIC
from protocol.verify import verify_record
from selection import Refusal
from simulations.cli import commands
from simulations.cluster import Cluster
from simulations.processes import NodeProcess
from tests.node.forked import ForkedNode

FILE = {
    "seats": 3,
    "communities": {"north": ["a", "b", "c", "d"], "south": ["d", "e", "f"], "east": [], "island": ["y", "z"]},
    "groups": [{"in": ["east"], "size": 12}, {"in": ["east", "north"], "size": 2}],
    "federations": {"valley": ["north", "south", "east"]},
}


def test_simulate_names_members_as_the_file_does_and_writes_records_that_verify(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(FILE))
    line = ForkedNode(tmp_path).json("simulate", str(tmp_path / "file.json"), "--record", str(tmp_path / "out"))
    seated = line["assemblies"]
    assert sorted(seated["south"]) == ["d", "e", "f"] and sorted(seated["island"]) == ["y", "z"]
    assert len(seated["east"]) == 3 and all(name.startswith(("g0-", "g1-")) for name in seated["east"])
    assert len(set(seated["valley"]) & {*seated["north"], *seated["south"], *seated["east"]}) == 3
    assert verify_record((tmp_path / "out").read_bytes()).line["seed"] == line["seed"]
    assert list(verify_record((tmp_path / "out.2").read_bytes()).line["assemblies"]) == ["island"]


def refusal(*arguments):
    with pytest.raises(Refusal) as refused:
        CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
    return str(refused.value)


def test_a_file_too_large_to_simulate_is_refused_at_once(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(FILE | {"groups": [{"in": ["east"], "size": 10**9}]}))
    assert "assembly select" in refusal("simulate", tmp_path / "file.json")


def test_a_record_replaces_nothing_but_a_record_and_no_node_starts_in_vain(tmp_path, monkeypatch):
    monkeypatch.delattr(Cluster, "start")
    (file := tmp_path / "file.json").write_text(json.dumps(FILE))
    (tmp_path / "out.2").write_text("ours")
    for command in (["demo"], ["simulate", file]):
        assert "already holds something else" in refusal(*command, "--record", file)
        assert "no folder" in refusal(*command, "--record", tmp_path / "missing" / "out")
    assert "not an ordinary file" in refusal("demo", "--record", tmp_path)
    assert "out.2 already holds" in refusal("simulate", file, "--record", tmp_path / "out")
    assert json.loads(file.read_text()) == FILE and (tmp_path / "out.2").read_text() == "ours"


def test_the_demo_tells_the_whole_story(tmp_path):
    (tmp_path / "out").write_bytes(MAGIC + b"of an earlier run")
    told = NodeProcess(tmp_path).do("demo", "--record", tmp_path / "out")
    assert "7 of 7 nodes show the same assemblies" in told and "People who lost a seat: 1." in told
    assert "This record does not verify: the roster of" in told
    assert len(verify_record((tmp_path / "out").read_bytes()).line["vacancies"]) == 1
