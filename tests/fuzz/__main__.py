"""Fuzzes one parser with atheris: `python -m tests.fuzz TARGET CPU_SECONDS`, or `TARGET FILE` to replay a finding.

A target is a module here with `originals(folder)`, which gives real data, and `check(original, pieces)`, which raises
nothing unless the product has. A run goes on past a finding, keeps one input for each, and then exits with 1.
"""

import os
import resource
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from random import Random

import atheris

from tests.fuzz.edits import PASS, Mutator, applied, original_of, unedited
from tests.stored import FORMAT_2

ROOT = Path(__file__).parents[2]
# With the code whose coverage guides each.
TARGETS = {
    "records": ["protocol", "selection"],
    "frames": ["protocol", "node"],
    "exports": ["protocol", "selection"],
    "invites": ["protocol", "node"],
    "backups": ["node"],
    "rosters": ["node"],
}
MEMORY_BYTES = 2 * 1024**3
SLOW_CPU_SECONDS = 20
# Of a run's time, for the inputs that go to a decoder alone. The others would leave them next to none.
DECODERS_SHARE = 0.25


def _cpu_seconds() -> float:
    """With those of the processes that read workbooks."""
    return time.process_time() + sum(os.times()[2:4])


class Run:
    def __init__(self, name: str) -> None:
        with atheris.instrument_imports(include=TARGETS[name], enable_loader_override=False):
            self.target = import_module(f"tests.fuzz.{name}")
        # An input names a place in the fixtures, so it means nothing once they are made again.
        self.folder = ROOT / "build/fuzz" / sha256((FORMAT_2 / "expected.json").read_bytes()).hexdigest()[:8] / name
        (self.folder / "corpus").mkdir(parents=True, exist_ok=True)
        self.originals = self.target.originals(self.folder)
        self.findings: set[str] = set()
        # By the decoder that they went to, or None.
        self.inputs, self.seconds = Counter(), Counter()

    def check(self, case: bytes) -> None:
        if edited := applied(self.originals, case):
            (original, pieces), began = edited, _cpu_seconds()
            try:
                if original.decoder:
                    original.decoder(pieces[0].content)
                else:
                    self.target.check(original, pieces)
            finally:
                self.inputs[original.decoder] += 1
                self.seconds[original.decoder] += (spent := _cpu_seconds() - began)
            assert spent < SLOW_CPU_SECONDS, "it is far too slow"

    def fuzz(self, seconds: float) -> None:
        for number in range(len(self.originals)):
            (self.folder / f"corpus/seed-{number}").write_bytes(unedited(number))
        # atheris puts the real `Mutate` in place only once it is fuzzing.
        mutator = Mutator(self.originals, lambda raw, most: atheris.Mutate(raw, most))
        began, decoders = _cpu_seconds(), {one.decoder for one in self.originals} - {None}

        def test(case: bytes) -> None:
            if (spent := _cpu_seconds() - began) > seconds:
                self._finish(spent)
            try:
                self.check(case)
            except Exception as error:
                self._keep(case, error)

        def mutate(case: bytes, most: int, seed: int) -> bytes:
            if case in (b"", PASS):
                return PASS
            if decoders:
                decoder = original_of(self.originals, case).decoder
                share = DECODERS_SHARE / len(decoders) if decoder else 1 - DECODERS_SHARE
                if self.seconds[decoder] > share * (_cpu_seconds() - began):
                    return PASS
            return mutator.mutate(case, most, Random(seed))

        flags = "-max_len=200000", "-len_control=0", "-timeout=300", f"-artifact_prefix={self.folder}/"
        atheris.Setup([sys.argv[0], *flags, str(self.folder / "corpus")], test, custom_mutator=mutate)
        atheris.Fuzz()

    def _keep(self, case: bytes, error: Exception) -> None:
        # What a check objects to is told apart by where that came from.
        origin = error.__context__ if isinstance(error, AssertionError) and error.__context__ else error
        ours = (one for one in traceback.extract_tb(origin.__traceback__)[::-1] if "/lib/python" not in one.filename)
        place = next(ours)
        if (name := f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}") not in self.findings:
            self.findings.add(name)
            (self.folder / name).write_bytes(case)
            print(f"FINDING {self.folder / name}", *traceback.format_exception(error, limit=-6), sep="\n", flush=True)

    def _finish(self, seconds: float) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        for decoder, count in self.inputs.items():
            print(f"{decoder.__name__ if decoder else 'whole'}: {count:,} inputs in {self.seconds[decoder]:.0f} CPU s")
        counts = f"{seconds:.0f} CPU s, {self.inputs.total():,} inputs, {len(self.findings)} findings, {peak} MiB"
        print(f"{self.folder.name}: {counts}", flush=True)
        shutil.rmtree(tempfile.gettempdir())
        os._exit(bool(self.findings))  # libFuzzer knows only of time on the wall, and would call any exit a crash.


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in TARGETS:
        sys.exit(f"Give a target ({', '.join(TARGETS)}), and a number of seconds or a finding's file.")
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    with tempfile.TemporaryDirectory(prefix="fuzz-") as tempfile.tempdir:
        run = Run(sys.argv[1])
        if sys.argv[2].isdigit():
            run.fuzz(int(sys.argv[2]))
        else:
            run.check(Path(sys.argv[2]).read_bytes())


main()
