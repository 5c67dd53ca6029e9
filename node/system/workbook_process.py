"""Parsing a workbook in a process of its own, with limits, so that a bad upload cannot take a node down.

A few kilobytes of workbook can describe billions of cells, and the parser aborts when it runs out of memory.
"""

import json
import resource
import sys
from contextlib import suppress
from typing import Any

MAX_MEMORY_BYTES = 1_500_000_000


def parse_workbook(content: bytes, seconds: float) -> dict[str, Any]:
    import subprocess

    # -P keeps the steward's working folder off the import path.
    command = [sys.executable, "-P", "-m", __name__]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise TimeoutError from None
    if done.returncode:
        raise ChildProcessError
    return dict(json.loads(done.stdout))


if __name__ == "__main__":
    from node.lists.files.workbook_parser import parse

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit, and a stricter one may be in force.
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    json.dump(parse(sys.stdin.buffer.read()), sys.stdout)
