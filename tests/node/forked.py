"""`assembly` in a process forked from one that has loaded the libraries, which is most of what a command costs.

The tutorial's test, among others, starts it cold.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from simulations.processes import NodeProcess, Processes

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.node.warm_start"])


def needs_process(test):
    """As far as its fixtures tell."""
    return not {"browser", "command", "processes"}.isdisjoint(test.fixturenames)


def _die(moment, kind):
    """kill -9 once a record of this kind is in hand, just before or just after storing, and before speaking."""
    from node.stored_node import StoredNode

    save = StoredNode.save

    def fatal_save(node):
        is_due = any(record.kind == kind for record in node.archive.logs.journal)
        if not is_due or moment == "after":
            save(node)
        if is_due:
            os.kill(os.getpid(), signal.SIGKILL)

    StoredNode.save = fatal_save


def _command(arguments, output, errors, environment, death):
    from node.cli import main

    for number, path in ((1, output), (2, errors)):
        with path.open("ab") as file:
            os.dup2(file.fileno(), number)
    os.environ.clear()
    os.environ.update(environment)
    if death:
        _die(*death)
    sys.argv = ["assembly", *map(str, arguments)]
    main()


class Fork:
    """With the parts of `Popen` that tests use."""

    def __init__(self, arguments, output: Path, errors: Path, death=None, **variables):
        output.touch()
        errors.touch()
        self._process = _FORKS.Process(target=_command, args=(arguments, output, errors, os.environ | variables, death))
        self._process.start()
        self.pid = self._process.pid
        self.kill, self.terminate = (partial(self.send_signal, one) for one in (signal.SIGKILL, signal.SIGTERM))

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def wait(self, timeout):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("assembly", timeout)
        return self.poll()


class ForkedNode(NodeProcess):
    def attempt(self, *arguments):
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "output"), Path(folder, "errors")
            fork = Fork(["--home", self.home, *arguments], *files)
            try:
                return subprocess.CompletedProcess(arguments, fork.wait(300), *map(Path.read_text, files))
            finally:
                fork.kill()

    def launch(self, *arguments, death=None):
        self.process = Fork(["--home", self.home, "run", *arguments], self.log, self.log, death)


class ForkedProcesses(Processes):
    def place(self, name):
        self.nodes[name] = ForkedNode(self.folder / name)
        return self.nodes[name]
