import json

import pytest

from node.cli.record_files import verify_paths
from node.peers import running
from protocol.evidence.export import MAGIC
from selection import Federation, Refusal
from simulations.processes import NodeProcess
from simulations.simulate.real_draw import _reserved_ports, check_size
from simulations.simulate.real_scene import Setting, play
from simulations.simulate.record_output import check_places, file_names, write_records
from simulations.simulate.staging import Act, Script

FILE = {
    "seats": 3,
    "communities": {"n/0": list("abcd"), "N 0": [], "s0": list("efgh"), "s1": list("hij"), "isle": list("yz")},
    "federations": {"north": ["n/0", "N 0"], "south": ["s0", "s1"], "land": ["north", "south"], "coast": ["s1"]},
    "no_overlap": ["north", "land", "coast"],
}


def script(children, heads):
    towns = {child: [] for below in children.values() for child in below if child not in children}
    people = {frozenset([town]): 5 for town in towns}
    return Script(Federation(towns | children, people, dict.fromkeys(towns | children, 2)), heads)


def test_layers_are_played_by_real_nodes_and_leave_a_folder_that_verifies(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(FILE))
    seated = NodeProcess(tmp_path).json("simulate", tmp_path / "file.json", "--record", tmp_path / "out")["assemblies"]
    assert seated["N 0"] == [] and sorted(seated["coast"]) == list("hij") and sorted(seated["isle"]) == list("yz")
    assert len(set(seated["land"]) & {*seated["north"], *seated["south"]}) == 3
    files = {"N-0", "n-0-2", "north", "south", "land", "coast"}
    assert {file.name for file in (tmp_path / "out").iterdir()} == {f"{name}.record" for name in files}
    proven = verify_paths([tmp_path / "out"]).line["assemblies"]
    assert {name: len(proven[name]) for name in proven} == {
        name: len(seated[name]) for name in seated if name != "isle"
    }
    assert list(verify_paths([tmp_path / "out.2"]).line["assemblies"]) == ["isle"]


def test_circles_draw_upward_and_hear_downward_and_no_node_is_in_two_scenes_at_once():
    children = {"ab": ["a", "b"], "bc": ["b", "c"], "de": ["d", "e"], "top": ["ab", "de"]}
    waves = script(children, children).waves
    assert [(wave[0].act, [scene.last for scene in wave]) for wave in waves] == [
        (Act.LINK, ["top"]),
        *((Act.DRAW, heads) for heads in (["ab", "de"], ["bc"], ["top"])),
        *((Act.INFORM, heads) for heads in (["top"], ["ab", "de"], ["bc"])),
    ]


def test_what_nodes_could_not_play_is_refused_with_the_reason():
    with pytest.raises(Refusal, match="top would need the rosters under ab"):
        script({"ab": ["a", "b"], "top": ["ab", "c"]}, {"ab"})
    chain = {f"f{number + 1}": [f"f{number}"] for number in range(33)}
    with pytest.raises(Refusal, match="at most 32 layers"):
        script(chain, chain)
    regions = {f"r{region}": [f"t{region}.{town}" for town in range(150)] for region in range(2)}
    check_size(script(regions | {"top": list(regions)}, {*regions, "top"}))
    with pytest.raises(Refusal, match="top needs 303 nodes on at once"):
        check_size(script(regions | {"top": list(regions)}, {"top"}))


def test_a_record_is_named_after_its_node_but_stays_in_its_folder():
    names = file_names(["../up", ".", "é", "E\u0301", "é-2", "中" * 80])
    assert [name.removesuffix(".record") for name in names.values()] == ["up", "node", "é", "É-2", "é-2-2", "中" * 50]


def test_only_an_earlier_folder_of_records_is_replaced(tmp_path):
    layered, out = script({"top": ["a"]}, {"top"}), tmp_path / "out"
    list(write_records(out, script({"old": ["a"]}, {"old"}), {"old": MAGIC, "a": MAGIC}))
    list(write_records(out, layered, {"top": MAGIC, "a": MAGIC + b"new"}))
    assert {file.name: file.read_bytes() for file in out.iterdir()} == {"top.record": MAGIC, "a.record": MAGIC + b"new"}
    (out / "minutes.record").write_text("ours")
    with pytest.raises(Refusal, match=r"holds minutes\.record"):
        list(write_records(out, layered, {}))
    with pytest.raises(Refusal, match="is a file"):
        check_places(out / "a.record", layered)
    with pytest.raises(Refusal, match="is a folder"):
        check_places(out, script({"top": ["a"]}, ()))
    assert len(list(out.iterdir())) == 3


def test_virtual_nodes_draw_a_file_again_and_again_and_leave_no_record(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(FILE))
    command = ["simulate", str(tmp_path / "file.json"), "--virtual", "2", "--json"]
    lines = list(map(json.loads, NodeProcess(tmp_path).do(*command).splitlines()))
    assert len({line["seed"] for line in lines}) == 2
    for seated in (line["assemblies"] for line in lines):
        assert seated["N 0"] == [] and sorted(seated["coast"]) == list("hij") and sorted(seated["isle"]) == list("yz")
        assert len(set(seated["land"]) & {*seated["north"], *seated["south"]}) == 3
    assert "leave no record" in NodeProcess(tmp_path).attempt(*command, "--record", tmp_path / "out").stderr


def test_a_head_keeps_all_that_it_heard_for_the_scene_in_which_it_passes_it_down(tmp_path, monkeypatch):
    chain = {f"f{number + 1}": [f"f{number}"] for number in range(3)}
    layered = script(chain, chain)
    with _reserved_ports(layered) as ports:
        for scene in (one for wave in layered.waves for one in wave):
            if scene.act is Act.INFORM:
                monkeypatch.setattr(running, "_PAUSE_SECONDS_PER_NODE", 0.05)  # The scene ends between two steps.
            played = play(Setting(tmp_path, "auto", ports), scene)
    assert played.lines["f0"]["assemblies"].keys() == {"f0", *chain}
