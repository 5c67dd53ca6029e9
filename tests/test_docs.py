import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import typer.main

from node.cli.app import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# What the tutorial asks the reader to do by eye.
WAIT_FOR_NODES = """
for home in north south east valley; do
  until assembly status --json --home $home | grep -q '"running": true'; do sleep 0.2; done
done
"""


def test_the_tutorial_works_as_written(tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text()
    steps = re.findall(r"```sh\n(.*?)```|(Wait for all four)", text, re.DOTALL)
    script = "".join(commands or WAIT_FOR_NODES for commands, _ in steps)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (tmp_path / "output").open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=tmp_path, env=os.environ | {"PATH": path}, stdout=output, stderr=output, start_new_session=True,
        )  # fmt: skip
        try:
            shell.wait(240)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    shown = (tmp_path / "output").read_text()
    assert shell.returncode == 0, shown
    assert all(text in shown for text in ("6 of 90 people", "fills a vacancy", "The record verifies.", "Vacancies: 1"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], anchor


def test_every_command_is_listed():
    listed = (ROOT / "docs/commands.md").read_text()
    commands = typer.main.get_command(build_app()).commands
    assert len(commands) > 20 and [name for name in commands if f"`{name}" not in listed] == []
