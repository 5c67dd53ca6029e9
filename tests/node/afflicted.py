"""The real command, with a wrong clock or a sudden death: afflicted.py AFFLICTION ARGUMENT..."""

import os
import signal
import sys
import time


def skew_clock(seconds):
    true_time = time.time
    time.time = lambda: true_time() + float(seconds)


def die(moment, kind):
    """kill -9 once a record of this kind is in hand, just before or just after storing, and before speaking."""
    from node.stored_node import StoredNode

    save = StoredNode.save

    def fatal_save(node):
        is_due = any(record.kind == kind for record in node.ledger.logs.journal)
        if not is_due or moment == "after":
            save(node)
        if is_due:
            os.kill(os.getpid(), signal.SIGKILL)

    StoredNode.save = fatal_save


if __name__ == "__main__":
    affliction, *details = sys.argv.pop(1).split(":")
    {"clock": skew_clock, "die": die}[affliction](*details)
    from node.cli import main

    main()
