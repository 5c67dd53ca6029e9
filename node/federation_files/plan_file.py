"""Saved plans, which make an offline draw repeatable on a machine whose solver would find another table."""

import json
from hashlib import sha256
from pathlib import Path

from node.federation_files.json_file import read_json
from selection import Federation, Plan, Refusal


def save_plan(plan: Plan, path: Path) -> None:
    if path.exists() and not _is_saved_plan(path):
        raise Refusal(f"{path} exists and is not a saved plan, so it was left alone. Save under another name.")
    saved = {"federation": _fingerprint(plan.federation), "plan": plan.to_data()}
    path.write_text(json.dumps(saved, separators=(",", ":")) + "\n")


def load_plan(federation: Federation, path: Path) -> Plan:
    try:
        match read_json(path):
            case {"federation": fingerprint, "plan": data}:
                if fingerprint != _fingerprint(federation):
                    raise Refusal("It was made for other links, seats or numbers of people. Save a new plan.")
                return Plan.from_data(federation, data)
        raise Refusal("It is not a saved plan. Make one with `assembly plan FILE --save PLAN`.")
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from None


def _is_saved_plan(path: Path) -> bool:
    try:
        return not path.stat().st_size or (isinstance(saved := read_json(path), dict) and "plan" in saved)
    except Refusal:
        return False


def _fingerprint(federation: Federation) -> str:
    nodes = [(node, federation.children[node], federation.seats(node)) for node in federation.nodes]
    return sha256(json.dumps([nodes, federation.classes, federation.sizes]).encode()).hexdigest()
