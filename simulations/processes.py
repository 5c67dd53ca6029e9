"""Nodes as separate processes, driven only through the `assembly` command."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from node.storage.home import NodeHome
from node.system.control import call
from selection import Refusal

ASSEMBLY = (sys.executable, "-m", "node")
T = TypeVar("T")

_COMMAND_SECONDS = 300


def eventually(condition: Callable[[], T], seconds: float = 60) -> T:
    """The first true value of `condition`, which may be refused while a node starts."""
    deadline, trouble = time.monotonic() + seconds, "it stayed false"
    while time.monotonic() < deadline:
        try:
            if value := condition():
                return value
        except Refusal as refusal:
            trouble = str(refusal)
        time.sleep(0.05)
    raise Refusal(f"Waited {seconds:.0f} s for a node, in vain: {trouble}")


class NodeProcess:
    def __init__(self, home: Path, command: Sequence[str] = ASSEMBLY) -> None:
        self.home = home
        self.command = command
        self.process: subprocess.Popen[bytes] | None = None
        self.log = home.with_suffix(".log")

    def attempt(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        command = [*self.command, "--home", self.home, *arguments]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=_COMMAND_SECONDS, stdin=subprocess.DEVNULL
        )

    def do(self, *arguments: str | Path) -> str:
        done = self.attempt(*arguments)
        if done.returncode:
            raise Refusal(done.stderr)
        return done.stdout.strip()

    def json(self, *arguments: str) -> Any:
        return json.loads(self.do(*arguments, "--json"))

    def ask(self, name: str, /, **arguments: Any) -> Any:
        """What a command would ask over the control socket, without the cost of starting one."""
        return call(NodeHome.open(self.home), name, **arguments)

    def launch(self, *arguments: str) -> None:
        with self.log.open("ab") as log:
            command = [*self.command, "--home", str(self.home), "run", *arguments]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, stdin=subprocess.DEVNULL)

    def start(self, *arguments: str) -> None:
        self.launch(*arguments)
        eventually(lambda: self.ask("status"))

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int | None:
        process, self.process = self.process, None
        if process is None:
            return None
        process.send_signal(signal.SIGCONT)
        process.send_signal(how)
        try:
            return process.wait(30)
        finally:
            process.kill()


class Processes:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.nodes: dict[str, NodeProcess] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for node in self.nodes.values():
            node.stop(signal.SIGKILL)

    def __getitem__(self, name: str) -> NodeProcess:
        return self.nodes[name]

    def place(self, name: str) -> NodeProcess:
        """A folder for a node that does not exist yet."""
        self.nodes[name] = NodeProcess(self.folder / name)
        return self.nodes[name]

    def start_all(self) -> None:
        for node in self.nodes.values():
            if node.process is None:
                node.launch()
        for node in self.nodes.values():
            eventually(partial(node.ask, "status"))

    def federate(self, children: Mapping[str, Sequence[str]]) -> None:
        for parent, below in children.items():
            for child in below:
                self[child].do("join", self[parent].do("invite"))
