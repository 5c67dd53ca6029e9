"""A made-up valley, for tests with real nodes."""

import sqlite3
from contextlib import closing

from node.roster.store import Roster
from node.storage.home import NodeHome
from node.stored_node import create_node
from protocol.ledger.records import Charter
from simulations.processes import eventually

VILLAGES = {"north": range(20), "south": range(15, 40), "east": range(38, 55)}


def name_of(number):
    return f"Sample Person{number}x"


def email_of(number):
    return f"sample{number}@example.org"


def enrol(roster, numbers):
    for number in numbers:
        roster.add(name_of(number), email_of(number))


def make_valley(processes):
    """Four processes, federated, in which each node knows all the others."""
    create_node(processes.place("valley").home, Charter("valley", federation=True, seats=5))
    for name, numbers in VILLAGES.items():
        home = create_node(processes.place(name).home, Charter(name, seats=5))
        with Roster(home.roster_file, home.key.hex()) as roster:
            enrol(roster, numbers)
    processes.start_all()
    for name in VILLAGES:
        processes[name].ask("join", code=processes["valley"].ask("invite")["code"])
    eventually(lambda: all(len(node.ask("status")["connected"]) == 3 for node in processes.nodes.values()))
    return processes["valley"]


async def grow_valley(cluster, listening=None, **charter):
    valley = await cluster.add("valley", federation=True, seats=5, **charter)
    for name, numbers in VILLAGES.items():
        enrol((await cluster.add(name, listening, seats=5)).roster, numbers)
    await cluster.federate({"valley": list(VILLAGES)})
    await cluster.settle()
    return valley


def told(findings):
    """In the terminal's words."""
    return " ".join(map(str, findings))


def notes(service):
    return told(service.status().notes)


def sits_in(cluster, term):
    """Whether every running node can show that term's assemblies."""
    sittings = (service.node.protocol.history.sitting() for service in cluster.services.values())
    return all(sitting and sitting.term == term for sitting in sittings)


async def approve(cluster, name):
    await cluster.until(lambda: cluster[name].status().approvals)
    return cluster[name].approve()


def shown_everywhere(processes, term=1):
    """The assemblies that every running node comes to show."""

    def common():
        lines = [node.ask("show") for node in processes.nodes.values() if node.process]
        same = all((line["term"], line["assemblies"]) == (term, lines[0]["assemblies"]) for line in lines)
        return same and lines[0]["assemblies"]

    return eventually(common)


def faults_known(processes):
    statuses = [node.ask("status") for node in processes.nodes.values() if node.process]
    return [one["fault"] for status in statuses for one in status["nodes"] if one["fault"]]


def stored(node, query):
    """The first column of what the node's ledger file answers."""
    with closing(sqlite3.connect(node.home / "ledger.sqlite")) as database:
        return [row[0] for row in database.execute(query)]


def bytes_in(folder, pattern="*"):
    return b"".join(path.read_bytes() for path in NodeHome.open(folder).path.glob(pattern) if path.is_file())
