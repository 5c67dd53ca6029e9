"""Random stories of many terms among forgetful peers, each compared with a twin that holds every record."""

import sqlite3
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from protocol.conduct.holdings import Stored
from protocol.conduct.layers import Layers
from protocol.conduct.progress import round_progress
from protocol.conduct.proposing import Wish, next_draw
from protocol.evidence import export
from protocol.evidence.from_below import doubts
from protocol.evidence.paths import export_path
from protocol.format1.records import parse_any_format
from protocol.ledger.envelope import authors
from protocol.ledger.keys import Identity
from protocol.ledger.records import Blob, Charter
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.members import ListedMembers
from simulations.virtual.peer import Peer
from simulations.virtual.world import World
from tests.protocol import layered
from tests.protocol.worlds import DAY, YEAR, people, valley

FORMAT_1 = Path(__file__).parents[1] / "fixtures/format-1"


def flat(seed):
    world = valley(5, overlap=0, seed=seed)
    return world, world["f"]


def in_layers(seed):
    world = layered.country(seed)
    return world, world["land"]


def upgraded(seed):
    world = World(seed)
    for number, name in enumerate(("valley", "north", "south")):
        members = ListedMembers(name, people(20 * number, 20 * number + 20)) if number else None
        peer = Peer(Identity((FORMAT_1 / name / "secret.key").read_bytes()), Charter(name), members, world.now)
        with closing(sqlite3.connect(f"file:{FORMAT_1 / name}/ledger.sqlite?immutable=1", uri=True)) as database:
            peer.stored = [parse_any_format(raw) for (raw,) in database.execute("SELECT signed FROM records")]
            peer.shelf.contents = {Blob.of(one): one for (one,) in database.execute("SELECT content FROM blobs")}
        peer.boot(world.now)
        world.enter(peer)
    for name in ("north", "south"):
        world.link(world["valley"], world[name])
    return world, world["valley"]


class Story:
    def __init__(self, beginning, seed):
        self.world, self.top = beginning(seed)
        self.random = self.world.random
        self.counts = Counter()
        self.told = []

    def play(self, terms):
        for _ in range(terms):
            self.world.skip(YEAR)
            self._happen(self.sleep, self.wake, self.enrol, self.join, self.leave, self.rename, self.admit_in_vain)
            self._draw()
            self._happen(self.decline, self.decline, self.wake, self.enrol, self.forum, self.fresh_start, self.call_off)
            self._compare()
        return self.counts

    def sleep(self):
        if len(self._asleep()) < 2:
            self.world.crash(self._community())

    def wake(self):
        for peer in self._asleep()[:1]:
            peer.boot(self.world.now)
            # Alone at first, so that it declares a vacancy in a term that is over.
            self._decline(peer)
            peer.step(self.world.now)
            self.world.restart(peer)

    def enrol(self):
        self._community().members.add(f"person{self.random.random()}")

    def join(self):
        number = len(self.told)
        new = self.world.add(f"new{number}", people(5000 + 10 * number, 5008 + 10 * number), seats=6)
        if self.random.random() < 0.5:
            self._convene(new)
        self._federate(self._federation(), new)

    def leave(self):
        peer = self._community()
        parent = self.world.links[peer][peer.layers.parents[0]]
        if len(parent.layers.children) > 3:
            one, other = self.random.sample([peer, parent], 2)
            one.layers.part(other.key.hex(), parents=True, children=True)

    def rename(self):
        peer = self.random.choice([one for one in self.world.peers if one.is_up])
        peer.layers.amend(replace(peer.node.charter, name=f"{peer.name}-{len(self.told)}"))

    def admit_in_vain(self):
        self._federation().node.edges.admit(Identity(self.random.randbytes(32)).key)

    def decline(self):
        self._decline(self._community())

    def forum(self):
        pair = {self._community(), self._community()}
        if not any(peer.layers.tower.storeys for peer in pair):
            forum = self.world.add(f"forum{len(self.told)}", None, seats=2)
            self._federate(forum, *(one for one in self.world.peers if one in pair))
            self._convene(forum, wait=2)

    def fresh_start(self):
        if self.random.random() < 0.4:
            self._convene(self._federation(), fresh=True, wait=2)
            self._restart()
            self._approve()

    def call_off(self):
        convenor = self._federation()
        self._convene(convenor, early=True)
        self._restart()
        convenor.node.convenor.cancel()

    def _happen(self, *events):
        for event in (one for one in events if self.random.random() < 0.3):
            self.told.append(event.__name__)
            for peer in self.world.peers:
                peer.layers.note_time(self.world.now)
            with suppress(Refusal):
                event()
            self.world.run(3)
        self._restart()

    def _draw(self):
        before = self.top.sits_on
        self._convene(self.top, wait=2, method="ranked")
        for _ in range(6):
            if self.top.sits_on and self.top.sits_on.id != (before and before.id):
                self.counts["draws"] += 1
                break
            self._restart()
            self._approve()
            self.world.skip(2 * DAY)
            self.world.run_until_quiet(3)
        self.told.append("draw")

    def _convene(self, peer, **wish):
        peer.layers.note_time(self.world.now)
        with suppress(Refusal):
            peer.layers.recalling(lambda: peer.node.convenor.convene(Wish(**wish)))
        self.world.run_until_quiet(4)

    def _approve(self):
        for peer in (one for one in self.world.peers if one.is_up and one.layers.requests()):
            peer.layers.recalling(peer.layers.approve)
        self.world.run_until_quiet(4)

    def _federate(self, parent, *children):
        for peer in (parent, *children):
            peer.layers.recall()
        self.world.federate(parent, *children)
        self.world.run(3)

    def _decline(self, peer):
        sitting = peer.node.history.sitting()
        if sitting and (root := sitting.root_of(peer.key)):
            for member in list(root.own_ids(peer.key, root.assemblies()[peer.key]).values())[:1]:
                peer.layers.decline(member)

    def _asleep(self):
        return [peer for peer in self.world.peers if not peer.is_up]

    def _community(self):
        return self.random.choice([one for one in self.world.peers if one.is_up and one.members and one.layers.parents])

    def _federation(self):
        return self.random.choice([one for one in self.world.peers if not one.members])

    def _restart(self):
        for peer in (one for one in self.world.peers if one.is_up and self.random.random() < 0.5):
            self.world.restart_from_horizon(peer)
        self.world.run(1)

    def _compare(self):
        self.world.run_until_quiet(3)
        short = [peer for peer in self.world.peers if peer.is_up and not peer.layers.is_whole]
        for peer in self.random.sample(short, min(2, len(short))):
            self.counts["horizons"] += 1
            now = self.world.now + self.random.choice([0, YEAR])
            twin = Layers(peer.identity, Stored.of(peer.shelf, peer.stored), peer.members, now)
            ours = peer.load(now)
            assert _conduct(ours, now) == _conduct(twin, now), (peer.name, self.told)
        peer = self.random.choice(short or [self.top])
        twin = Layers(peer.identity, Stored.of(peer.shelf, peer.stored), peer.members, self.world.now)
        if twin.tower.sitting():
            ours = peer.load(self.world.now)
            abridged = ours.recalling(lambda: _exported(ours))
            with patch.object(export, "abridgements", lambda *_: ()):
                whole = _exported(twin)
            self.counts["abridged"] += abridged != whole
            assert _verdict(abridged, twin) == _verdict(whole, twin), (peer.name, self.told)


def _exported(layers):
    return export_path(layers.identity, layers.tower, layers.tower.sitting())


def _verdict(record, layers):
    """But for where a node last sat that has signed nothing since the term before, which only the whole shows."""
    verdict, draw = verify_record(record), layers.tower.sitting().outcomes[0].draw
    silent = draw.graph.named(draw.graph.charters.keys() - authors((draw.follows or draw).seats) - draw.joins.keys())
    cautions = [one for one in verdict.cautions if not any(f"{name} had signed for another" in one for name in silent)]
    return verdict.line, cautions, verdict.guarantees, verdict.responses


def _conduct(layers, now):
    """What it signs next, and then shows, asks and would convene."""
    layers.advance(now)
    tower, home = layers.tower, layers.home
    try:
        intent = next_draw(home, Wish(early=True))
        would = intent.term, intent.follows and intent.follows.id, intent.fresh, intent.mid_term
    except Refusal as refusal:
        would = str(refusal)
    progress = round_progress(home)
    return {
        "signs": [one.body for one in layers.unstored()],
        "shows": [one.sitting.line() for one in tower.stacks()],
        "asks": [(one.attempt.id, list(map(str, one.reasons))) for _, one in layers.requests()],
        "would": would,
        "step": progress and progress.step,
        "void": [one.void for one in tower.archives],
        "doubts": list(map(str, doubts(tower, now))),
        "match key": home.keyring.current,
    }
