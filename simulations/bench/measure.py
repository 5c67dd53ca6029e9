"""Timing whole processes, and the figures that a benchmark reports."""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from selection import Refusal
from simulations.processes import ASSEMBLY

T = TypeVar("T")


@dataclass(frozen=True)
class Figure:
    job: str
    value: float
    unit: str
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return self.at_most is not None and self.value > self.at_most


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


def run_process(command: Sequence[str | Path]) -> Run:
    """Run a command to its end, measuring wall time and peak resident memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise Refusal(f"A benchmarked command failed, so there is no figure for it:\n{errors.read()}")
        return Run(seconds, megabytes(usage), output.read())


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def apart(function: Callable[..., T], *arguments: object) -> T:
    """Call in a new process. A child's peak memory counts its parent's, so whoever measures must stay small."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def run_assembly(*arguments: str | Path) -> Run:
    return run_process([*ASSEMBLY, *arguments])
