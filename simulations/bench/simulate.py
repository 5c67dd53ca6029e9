"""`assembly simulate` on trees of real nodes, with ten children to a federation, set-up included."""

import json
from pathlib import Path

from selection import Refusal
from simulations.bench.measure import Figure, run_assembly
from simulations.bench.tree import MEMBERS, SEATS, children_in


def run(scratch: Path) -> list[Figure]:
    figures, seconds = [], []
    for layers, target in ((2, None), (3, 300)):
        children, file, records = children_in(layers), scratch / f"{layers}.json", scratch / str(layers)
        file.write_text(json.dumps(_as_file(children)))
        seconds.append(run_assembly("simulate", file, "--record", records, "--json").seconds)
        checking, job = run_assembly("verify", records, "--json"), f"{len(children):,} real nodes"
        if json.loads(checking.output)["assemblies"].keys() != children.keys():
            raise Refusal(f"The records of {job} lack some assemblies. This is a bug; please report it.")
        figures += [
            Figure(f"{job}: simulating", seconds[-1], "s", target),
            Figure(f"{job}: the folder of records", sum(one.stat().st_size for one in records.iterdir()) / 1e6, "MB"),
            Figure(f"{job}: verifying it", checking.seconds, "s"),
            Figure(f"{job}: the memory for that", checking.megabytes, "MB"),
        ]
    return [*figures, Figure("simulating ten times the nodes", seconds[1] / seconds[0], "times as long", 13)]


def _as_file(children: dict[str, list[str]]) -> dict[str, object]:
    federations = {name: below for name, below in children.items() if below}
    communities = {name: below for name, below in children.items() if not below}
    return {
        "seats": SEATS,
        "communities": communities,
        "groups": [{"in": [name], "size": MEMBERS} for name in communities],
        "federations": federations,
        "no_overlap": list(federations),
    }
