"""An option is checked on every path, whether or not that path has a use for it."""

import asyncio
from pathlib import Path

import pytest
from typer.testing import CliRunner

from node.cli.app import build_app
from node.peers.listening import Listening
from node.system.control_server import serve_control
from selection import Refusal
from tests.node.stories import enrol

FIXTURES = Path(__file__).parent.parent / "fixtures/format-1"
FILE, PLAN = FIXTURES / "federation.json", FIXTURES / "saved.plan"


def refusal(*arguments):
    """The reason, or None if the command succeeds."""
    error = CliRunner().invoke(build_app(), list(map(str, arguments))).exception
    assert error is None or isinstance(error, Refusal), error
    return error and str(error)


async def test_a_dry_run_refuses_what_the_draw_would_and_calls_nothing_off(cluster):
    village, cancelled = await cluster.add("village", seats=1), []
    enrol(village.roster, range(3))
    home = village.node.home

    async def draw(*options):
        return await asyncio.to_thread(refusal, "draw", *options, "--home", home.path)

    async with serve_control(home, {"checklist": village.checklist, "cancel": lambda: cancelled.append(True)}):
        assert await draw("--dry-run", "--method", "ranked", "--wait", "7d") is None
        for path in (["--dry-run"], ["--dry-run", "--json"], ["--cancel"]):
            assert "no method called 'nonsense'" in await draw(*path, "--method", "nonsense")
            assert "not a length of time" in await draw(*path, "--wait", "soon")
        with pytest.raises(Refusal) as real:
            village.convene(wait=8 * 24 * 3600)
        assert await draw("--dry-run", "--wait", "8d") == str(real.value)
        assert "nothing was called off" in await draw("--cancel", "--dry-run")
        assert not cancelled
        assert await draw("--cancel", "--early") is None and cancelled


@pytest.mark.parametrize("command", [("select", FILE, "--plan", PLAN), ("plan", FILE, FILE)], ids=["saved", "several"])
def test_the_method_and_the_budget_are_checked_before_any_file_is_read(command):
    assert "no method called 'nonsense'" in refusal(*command, "--method", "nonsense")
    assert "time budget is -1" in refusal(*command, "--budget", "-1")


def test_neither_of_two_names_is_dropped_in_silence():
    assert refusal("init", "village") is None
    assert "two names" in refusal("members", "add", "Person", "--name", "Sample")
    assert refusal("members", "add", "sample@example.org", "--name", "Sample Person") is None


def test_a_status_is_checked_even_if_the_file_has_none(tmp_path):
    (file := tmp_path / "members.csv").write_text("Name,Email\nSample Person,sample@example.org\n")
    assert refusal("init", "village") is None
    assert "no status called 'x'" in refusal("members", "import", file, "--dry-run", "--status-value", "Honorary=x")


async def test_an_address_that_nobody_could_dial_is_not_announced(cluster):
    with pytest.raises(Refusal, match="others could not dial it"):
        await cluster.add("valley", Listening(announce=["/ip4/127.0.0.1/tcp/0"]))
