"""Small federations of virtual peers, for the protocol's tests."""

from protocol.conduct.progress import round_progress
from protocol.conduct.proposing import Wish
from protocol.evidence.export import export_record
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.verify import verify_record
from simulations.virtual.world import World

DAY = 24 * 3600
YEAR = DEFAULT_TERM_SECONDS + DAY


def people(start, stop):
    return [f"person{number}@example.org" for number in range(start, stop)]


def valley(communities=3, overlap=2, seed=0, kinds=None, **charter):
    """Communities c0, c1, ... under the federation f. Each shares `overlap` people with the next."""
    world, kinds = World(seed), kinds or {}
    for number in range(communities):
        name = f"c{number}"
        kind = {"kind": kinds[name]} if name in kinds else {}
        world.add(name, people(10 * number, 10 * number + 10 + overlap), seats=4, **kind)
    world.add("f", seats=4, **({"kind": kinds["f"]} if "f" in kinds else {}), **charter)
    for name in kinds:
        world[name].world = world
    world.federate(world["f"], *world.peers[:-1])
    world.run(3)
    return world


def convene(world, name="f", **request):
    world[name].node.now = world.now
    return world[name].node.convenor.convene(Wish(**request))


def draw(world, name="f", **request):
    convene(world, name, **request)
    world.run(request.get("wait", 0) + 8)
    return sitting(world, name)


def sitting(world, name="f", term=None):
    return world[name].node.history.sitting(term)


def record_of(world, name="f", term=None):
    return export_record(world[name].identity, world[name].archive, sitting(world, name, term))


def lines(world):
    return [sitting(world, peer.name) and sitting(world, peer.name).line() for peer in world.peers if peer.is_up]


def all_agree(world):
    first, *rest = lines(world)
    return first is not None and all(line == first for line in rest)


def cautions_of(world, name="f"):
    return " ".join(verify_record(record_of(world, name)).cautions)


def step_of(world, name="f"):
    return round_progress(world[name].node).step


def asked(world):
    """Why each steward's word is awaited."""
    waiting = ((peer.name, peer.node.requests()) for peer in world.peers if peer.is_up)
    return {name: " ".join(map(str, requests[0].reasons)) for name, requests in waiting if requests}


def approve(world, *names):
    for name in names:
        world[name].node.approve()
    world.run(10)


def cut(world, one, other):
    world[one].node.now = world.now
    world[one].node.edges.cut(world[other].key)


def towns(world, letter, count, start=100):
    return [world.add(f"{letter}{n}", people(start + 10 * n, start + 10 * n + 10), seats=4) for n in range(count)]


def days_pass(world, days):
    for _ in range(days):
        world.skip(DAY)
        world.run(12)


def silent_at(*kinds):
    return lambda cheat, body: None if isinstance(body, kinds) else body


def kinds_signed(peer):
    return [record.kind for record in peer.archive.logs.by_author[peer.key].records]


def seated_members(world, community, at=None):
    return world[community].seated(world[at or community])
