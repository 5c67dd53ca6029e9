"""`assembly run` in a process forked from one that has loaded the libraries, which is most of what a start costs."""

import multiprocessing
import os
import signal
import subprocess
import sys

from simulations.processes import NodeProcess

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["node.cli", "node.system.foreground", "node.system.libp2p.transport", "simulations.cli"])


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


def _command(arguments, log, death):
    from node.cli import main

    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    if death:
        _die(*death)
    sys.argv = ["assembly", *arguments]
    main()


class _Fork(_FORKS.Process):
    """With the parts of `Popen` that a `NodeProcess` uses."""

    def send_signal(self, number):
        if self.is_alive():
            os.kill(self.pid, number)

    def wait(self, timeout):
        self.join(timeout)
        if self.exitcode is None:
            raise subprocess.TimeoutExpired("assembly run", timeout)
        return self.exitcode


class ForkedNode(NodeProcess):
    def launch(self, *arguments, death=None):
        self.process = _Fork(target=_command, args=(["--home", str(self.home), "run", *arguments], self.log, death))
        self.process.start()
