"""Planning and drawing offline, timed as whole processes on made-up federations."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from random import Random
from statistics import median

from selection import Refusal
from selection.planning import DEFAULT_BUDGET
from simulations.bench.measure import Figure, Run, run_assembly, run_process
from simulations.research import generators

PEER = "sortition-algorithms[cli]==0.12.15"  # for comparison only, in a scratch environment

_PEER_SETTINGS = """
id_column = "email"
columns_to_keep = ["name"]
check_same_address = false
selection_algorithm = "legacy"
"""
_TOWNS = 10
_PANEL, _POOL = 40, 20_000
_REPEATS = 5


def run(scratch: Path) -> list[Figure]:
    # The grid's output is large, and a child's peak memory starts from this process's, so it goes last.
    return [*_rosters(scratch), *_country(scratch), *_against_peer(scratch), *_tables(scratch), *_grid(scratch)]


def _rosters(scratch: Path) -> list[Figure]:
    small, large = (_select(_write_towns(scratch, people)) for people in (100_000, 1_000_000))
    job = "select on 1,000,000 people in ten CSV files"
    return [
        Figure(job, large.seconds, "s", 5),
        Figure(job, large.megabytes, "MB", 1000),
        Figure(f"{job}, against 100,000", large.seconds / small.seconds, "times", 12),
    ]


def _country(scratch: Path) -> list[Figure]:
    done = _select(_write(scratch / "country.json", generators.country(Random(0))))
    job = "select on a stand-in for France (35,089 assemblies)"
    return [Figure(job, done.seconds, "s", 15), Figure(job, done.megabytes, "MB", 2000)]


def _tables(scratch: Path) -> list[Figure]:
    parliament = _write(scratch / "parliament.json", generators.parliament(Random(0)))
    medium = generators.ragged(Random(0), communities=30, regions=6, people=10_000, seats=20)
    large = generators.ragged(Random(0), communities=60, regions=10, people=30_000, seats=30)
    auto = run_assembly("plan", _write(scratch / "large.json", large), "--json")
    return [
        Figure("table on a stand-in for the US Congress", _plan_tables([parliament]).seconds, "s", 10),
        Figure(
            "table on 30 overlapping clubs", _plan_tables([_write(scratch / "medium.json", medium)]).seconds, "s", 20
        ),
        Figure(
            f"auto on 60 overlapping clubs (chose {json.loads(auto.output)['method']})",
            auto.seconds,
            "s",
            DEFAULT_BUDGET + 10,
        ),
    ]


def _grid(scratch: Path) -> list[Figure]:
    points = enumerate(generators.grid(each=100, seed="0"))
    done = _plan_tables([_write(scratch / f"{index}.json", point.document()) for index, point in points])
    seconds = [json.loads(line)["seconds"] for line in done.output.splitlines()]
    job = f"tables for the paper's grid of {len(seconds):,}"
    return [Figure(job, done.seconds, "s", 180), Figure(f"{job}, the slowest", max(seconds), "s", 5)]


def _against_peer(scratch: Path) -> list[Figure]:
    federation, peer = _write_towns(scratch, _POOL), _peer_command(scratch)
    times = [(_select(federation).seconds, run_process(peer).seconds) for _ in range(_REPEATS)]
    if len((scratch / "selected.csv").read_text().splitlines()) != 1 + _PANEL:
        raise Refusal("The peer did not select a whole panel, so there is nothing to compare. Check its settings.")
    ours, theirs = map(median, zip(*times, strict=True))
    job = f"select {_PANEL} of {_POOL:,} people in ten CSV files"
    return [
        Figure(job, ours, "s"),
        Figure("the same with sortition-algorithms (legacy)", theirs, "s"),
        Figure(f"{job}, against that peer", ours / theirs, "times", 0.5),
    ]


def _peer_command(scratch: Path) -> list[str | Path]:
    """The same people in one file, with a quota for each town."""
    environment = scratch / "peer"
    run_process([sys.executable, "-m", "venv", environment])
    run_process([environment / "bin/pip", "install", "--quiet", PEER])
    settings, quotas, people = scratch / "settings.toml", scratch / "quotas.csv", scratch / "people.csv"
    settings.write_text(_PEER_SETTINGS)
    each = _PANEL // _TOWNS
    _write_lines(quotas, "feature,value,min,max", (f"town,town-{town},{each},{each}" for town in range(_TOWNS)))
    _write_lines(people, "name,email,town", (f"{_person(index)},town-{index % _TOWNS}" for index in range(_POOL)))
    files: list[str | Path] = ["-S", settings, "-f", quotas, "-p", people]
    files += ["-s", scratch / "selected.csv", "-r", scratch / "remaining.csv"]
    return [environment / "bin/sortition", "csv", *files, "-n", str(_PANEL)]


def _write_towns(scratch: Path, people: int) -> Path:
    rosters = {f"town-{town}": f"town-{town}-of-{people}.csv" for town in range(_TOWNS)}
    for town, name in enumerate(rosters.values()):
        members = list(range(town, people, _TOWNS))
        Random(town).shuffle(members)
        _write_lines(scratch / name, "name,email", map(_person, members))
    document = {"seats": _PANEL, "communities": rosters, "federations": {"county": list(rosters)}}
    return _write(scratch / f"towns-of-{people}.json", document)


def _person(index: int) -> str:
    return f"Sample Person{index},person{index}@example.org"


def _write_lines(path: Path, header: str, lines: Iterable[str]) -> None:
    with path.open("w") as file:
        file.write(f"{header}\n")
        file.writelines(f"{line}\n" for line in lines)


def _write(path: Path, document: generators.Document) -> Path:
    path.write_text(json.dumps(document))
    return path


def _select(path: Path) -> Run:
    return run_assembly("select", path, "--seed", "benchmark", "--json")


def _plan_tables(paths: list[Path]) -> Run:
    return run_assembly("plan", *paths, "--method", "table", "--json")
