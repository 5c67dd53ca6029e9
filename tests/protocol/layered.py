"""Small worlds in layers, of virtual peers."""

from protocol.conduct.proposing import Wish
from protocol.evidence.from_below import doubts
from protocol.evidence.paths import export_path
from protocol.verify import examine_together, verdict_of
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.world import World
from tests.protocol.worlds import people


def country(seed=0, kinds=None):
    """`land` heads `north`, `south` and `isle`. `north` heads three villages; the three under `south` overlap."""
    world, kinds = World(seed), kinds or {}

    def add(name, members=None, **charter):
        peer = world.add(name, members, **({"kind": kinds[name]} if name in kinds else {}), **charter)
        peer.world = world
        return peer

    villages = [add(f"n{number}", people(100 * number, 100 * number + 20), seats=6) for number in range(3)]
    clubs = [add(f"s{number}", people(1000 + 18 * number, 1020 + 18 * number), seats=6) for number in range(3)]
    isle = add("isle", people(2000, 2030), seats=6)
    north, south = add("north", seats=6, no_overlap=True), add("south", seats=6)
    world.federate(north, *villages)
    world.federate(south, *clubs)
    world.federate(add("land", seats=6, no_overlap=True), north, south, isle)
    world.run(5)
    return world


def draw(world, name="land", seconds=200, **wish):
    top, before = world[name], world[name].sits_on
    top.layers.note_time(world.now)
    top.node.convenor.convene(Wish(**wish))
    assert world.run(seconds, lambda: top.sits_on is not before)
    world.run_until_quiet()


def line(peer, term=None):
    return peer.layers.tower.sitting(term).line()


def exported(peer, term=None, alone=False):
    return export_path(peer.identity, peer.layers.tower, peer.layers.tower.sitting(term), alone=alone)


def folder(world, names=("n0", "n1", "n2", "north", "south", "isle", "land")):
    return {f"{name}.record": exported(world[name], alone=True) for name in names}


def verify_folder(files):
    return verdict_of(examine_together(files.items(), is_whole=True))


def county(*cheats, seed=0, is_drawn=True):
    """`top` heads `mid`, `isle` and `cape`, and `mid` heads `a` and `b`. Those named sign whatever they are told to."""
    world = World(seed)

    def add(name, members=None):
        peer = world.add(name, members, Cheat if name in cheats else Peer, seats=4, no_overlap=members is None)
        peer.world = world
        return peer

    a, b, isle, cape = (add(name, people(10 * n, 10 * n + 10)) for n, name in enumerate(("a", "b", "isle", "cape")))
    world.federate(add("mid"), a, b)
    world.federate(add("top"), world["mid"], isle, cape)
    world.run(3)
    if is_drawn:
        draw(world, "top")
    return world


def circle(world, head, viewer=None):
    return world[viewer or head].layers.tower[world[head].key]


def sign(world, name, head, body):
    """A cheat's record in a circle, and why it is void."""
    archive = circle(world, head, name)
    record = world[name].sign(body, archive)
    return record, archive.void.get(record.id, "")


def last_offer(world, name, head):
    return circle(world, head, name).offers.last(world[name].key)


def seated(world, name, viewer=None):
    return [bytes.fromhex(member) for member in line(world[viewer or name])["assemblies"][name]]


def doubted(world, name):
    return [one.kind for one in doubts(world[name].layers.tower, world.now)]
