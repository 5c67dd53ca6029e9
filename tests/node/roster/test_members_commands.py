import json

import pytest
from typer.testing import CliRunner

from node.cli.members import commands
from node.stored_node import create_node
from protocol.ledger.records import Charter
from selection import Refusal


@pytest.fixture
def members(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    create_node(tmp_path, Charter("north"))

    def run(*arguments: str) -> str:
        result = CliRunner().invoke(commands, [*arguments, "--home", str(tmp_path)], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


def test_a_steward_keeps_a_roster(members, tmp_path):
    assert "empty" in members("list")
    (tmp_path / "club.csv").write_text("Vem;Mail;Status\nAnn Test;ann@example.org;Gold\n=Bo [b];bo@example.org;left\n")
    options = "club.csv", "--name-column", "A", "--status-value", "Gold=active"
    assert "dry run" in members("import", *options, "--dry-run")
    report = json.loads(members("import", *options, "--json"))
    assert [(remark["row"], remark["reason"]) for remark in report["added"]] == [(2, ""), (3, "ineligible")]

    members("add", "Cy \x1b[31mTest", "--phone", "07700 900003")
    members("set", "bo@example.org", "--status", "active")
    members("remove", "Ann Test")
    listed = json.loads(members("list", "--json"))
    assert [(member["email"], member["phone"]) for member in listed] == [("bo@example.org", ""), ("", "07700 900003")]
    assert "=Bo [b]" in members("list") and "\x1b" not in members("list")

    members("list", "--csv", "out.csv")
    assert "0 added, 0 changed, 2 unchanged, 0 removed" in members("import", "out.csv", "--remove-missing")


def test_a_long_report_is_cut_short_unless_asked_for(members, tmp_path):
    (tmp_path / "names.txt").write_text("".join(f"Person {number}\n" for number in range(300)))
    assert "and 285 more" in members("import", "names.txt", "--dry-run")
    assert "row 300: Person 299" in members("import", "names.txt", "--full")
    assert members("list").count("Person") == 300


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["import", "absent.csv"], "No such file"),
        (["import", "absent.csv", "--status-value", "Gold"], "its meaning"),
        (["remove", "Ann"], "Nobody"),
        (["set", "Ann"], "nothing to change"),
        (["list", "--csv", "."], "not an ordinary file"),
    ],
)
def test_mistakes_are_refused(members, arguments, cause):
    with pytest.raises(Refusal, match=cause):
        members(*arguments)


def test_a_federation_has_no_roster(tmp_path):
    create_node(tmp_path, Charter("valley", federation=True))
    with pytest.raises(Refusal, match="federation"):
        CliRunner().invoke(commands, ["add", "Ann", "--home", str(tmp_path)], catch_exceptions=False)
    assert not list(tmp_path.glob("roster*"))


def test_the_flags_that_a_refusal_names_answer_it(members, tmp_path):
    rows = "<tr><td>Member 1<td>Member 2<td>Over 18?<tr><td>Ida Test<td>Jo Test<td>no<tr hidden><td>Kai Test<td><td>yes"
    (tmp_path / "club.xls").write_text(f"<table>{rows}</table>")
    answers = []
    for flag, answer in [("--side-by-side", "yes"), ("--hidden-rows", "read"), ("--column-rule", "C=require")]:
        with pytest.raises(Refusal, match=flag):
            members("import", "club.xls", *answers)
        answers += [flag, answer]
    assert "Not drawn:\n  row 2: Ida Test: ineligible, because 'Over 18?' says 'no'" in members(
        "import", "club.xls", *answers
    )
    report = json.loads(members("import", "club.xls", *answers, "--json"))
    assert [remark["who"] for remark in report["not_drawn"]] == ["Ida Test", "Jo Test"]
