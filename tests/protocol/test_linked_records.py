"""A folder of records, and one member's path: whatever is missing, swapped or altered is named."""

from functools import cache

import pytest

from protocol.evidence.paths import Bundle
from protocol.verify import examine_together, verify_record
from selection import Refusal
from tests.protocol.layered import country, draw, exported, folder, line, seated, verify_folder
from tests.protocol.worlds import YEAR

NAMES = "n0", "n1", "n2", "north", "south", "isle", "land"


@cache
def two_terms():
    world = country()
    draw(world)
    old = folder(world)
    world.skip(YEAR)
    draw(world)
    return world, old, folder(world)


def refusal(files):
    with pytest.raises(Refusal) as raised:
        verify_folder(files)
    return str(raised.value)


def test_a_folder_proves_every_assembly_in_any_order():
    world, _, files = two_terms()
    verdict = verify_folder(files)
    assert verdict.line["assemblies"] == {peer.name: line(peer)["assemblies"][peer.name] for peer in world.peers}
    backward = verify_folder(dict(reversed(files.items())))
    assert (backward.line, verdict.line["seed"]) == (verdict.line, line(world["land"])["seed"])
    assert "own word" not in " ".join(verdict.cautions)


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_record_is_named_and_no_other(name):
    said = refusal({file: raw for file, raw in two_terms()[2].items() if file != f"{name}.record"})
    assert f"The record of {name} is missing" in said and said.count("missing") == 1 and "not belong" not in said


@pytest.mark.parametrize("name", NAMES)
def test_a_record_of_another_term_is_named(name):
    _, old, files = two_terms()
    said = refusal(files | {f"{name}.record": old[f"{name}.record"]})
    assert f"{name}.record" in said and "has another draw of" in said
    assert name == "land" or said.count("has another draw of") == 1


@pytest.mark.parametrize("name", NAMES)
def test_an_altered_record_is_named(name):
    files = two_terms()[2]
    raw = bytearray(files[f"{name}.record"])
    raw[len(raw) // 2] ^= 1
    assert refusal(files | {f"{name}.record": bytes(raw)}).startswith(f"“{name}.record”")


def test_a_namesake_from_another_world_is_named():
    other = country(seed=1)
    draw(other, "isle")
    files, stranger = two_terms()[2], exported(other["isle"])
    assert "“more.record”, the record of isle, does not belong" in refusal(files | {"more.record": stranger})
    assert "The record of isle is missing" in refusal(files | {"isle.record": stranger})


def test_a_path_verifies_alone_and_says_whose_word_it_takes():
    world = two_terms()[0]
    verdict = verify_record(exported(world["n0"]))
    assert verdict.line["assemblies"]["land"] == [one.hex() for one in seated(world, "land")]
    (word,) = (one for one in verdict.cautions if "own word" in one)
    assert [name for name in NAMES if name in word] == ["n1", "n2", "south", "isle"]


def test_paths_that_repeat_records_verify_together():
    world = two_terms()[0]
    paths = [(name, exported(world[name])) for name in ("n0", "n1", "n2", "south", "isle")]
    assert examine_together(paths, is_whole=True).line == verify_folder(two_terms()[2]).line


def test_a_path_cannot_be_pieced_together_from_the_records_of_others():
    files = two_terms()[2]
    for names in (("n0", "north"), ("n0", "n0"), ("n0", "n1")):
        with pytest.raises(Refusal):
            verify_record(Bundle(tuple(files[f"{name}.record"] for name in names)).to_bytes())
