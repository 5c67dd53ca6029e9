"""The setting of a schedule in layers: a random tree under one head, and the wave that seats it."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import Literal, cast

from protocol.conduct.progress import round_progress
from protocol.evidence.paths import export_path
from protocol.ledger.envelope import Record
from protocol.ledger.layer_records import Offer
from protocol.verify import examine
from protocol.words.findings import Finding
from protocol.words.wording import Wording
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY, Setting

# One community; a federation of communities that overlap; a head of villages; a head with a federation beneath it.
Shape = Literal["village", "city", "district", "province"]
FEDERATIONS: tuple[Shape, ...] = "city", "district", "province"
SHAPES: tuple[Shape, ...] = "village", *FEDERATIONS


class Land(Setting):
    top: Peer

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.children: dict[Peer, list[Peer]] = {}
        # Each seat that an honest community has given up: the member, and from which node upward.
        self.given_up: list[tuple[bytes, bytes | None]] = []
        self._numbers = count()

    def lay_out(self, shapes: Sequence[Shape] = SHAPES, kind: type[Peer] = Peer, top: type[Peer] = Peer) -> Peer:
        """The top heads enough others to do without any one. Returns a region of one of these shapes."""
        region = self.grow(self.random.choice(shapes), kind)
        others: list[Shape] = ["village", self.random.choice(SHAPES[:3]), "village"]
        self.top = self.add("top", None, top, no_overlap=True)
        self.federate(self.top, region, *map(self.grow, others[: self.random.randint(2, 3)]))
        self.world.run(2)
        return region

    def grow(self, shape: Shape, kind: type[Peer] = Peer) -> Peer:
        number, random = next(self._numbers), self.random
        if shape == "village":
            return self.add(f"village{number}", [f"p{number}.{one}" for one in range(random.randint(4, 12))], kind)
        parent = self.add(f"{shape}{number}", None, kind, no_overlap=shape != "city")
        if shape == "city":
            rosters = ([f"p{number}.{6 * club + one}" for one in range(8)] for club in range(3))
            children = [self.add(f"club{number}-{club}", people, Peer) for club, people in enumerate(rosters)]
        else:
            first: Shape = random.choice(FEDERATIONS[:2]) if shape == "province" else "village"
            children = [self.grow(first), self.grow("village"), self.grow("village")]
        self.federate(parent, *children)
        return parent

    def federate(self, parent: Peer, *children: Peer) -> None:
        parent.layers.note_time(self.world.now + parent.clock_error)
        self.world.federate(parent, *children)
        self.children.setdefault(parent, []).extend(children)

    def under(self, peer: Peer) -> list[Peer]:
        """Itself first."""
        return [peer, *(one for child in self.children.get(peer, []) for one in self.under(child))]

    def head_of(self, peer: Peer) -> Peer:
        return next(parent for parent, children in self.children.items() if peer in children)

    def suspect(self, shapes: Sequence[Shape]) -> Cheat:
        """Lays the land out around a cheat. Sometimes its head has a head, so that it lies to the middle."""
        cheat = cast(Cheat, self.lay_out(shapes, Cheat))
        if self.random.random() < 0.25:
            middle, self.top = self.top, self.add("world", None, Peer, no_overlap=True)
            self.federate(self.top, middle, self.grow("village"), self.grow("village"))
            self.world.run(2)
        return cheat

    def pass_term(self) -> None:
        ends = (peer.sits_on.ends for peer in self.world.peers if peer.sits_on)
        self.world.skip(max(ends) - self.world.now + 3 * DAY)

    def wave(self, without: Collection[Peer] = (), *, is_stormy: bool = True, wait: int | None = None) -> Iterator[str]:
        """The top convenes. Everyone else must come to sit on a draw in its term, and hear of the top's."""
        self.mark()
        began = self.world.now

        def is_behind(peer: Peer) -> bool:
            seen = peer.layers.tower.histories.get(self.top.key)
            theirs, own = seen and seen.sitting_draw(self.top.key), peer.sits_on
            is_seated = own and own.ends > began and peer.node.history.sitting()
            return not (is_seated and theirs and theirs.id != self.before.get(self.top.key))

        def behind() -> list[Peer]:
            return [peer for peer in self.under(self.top) if peer not in without and is_behind(peer)]

        self.convene(self.top, wait=wait)
        if is_stormy:
            self.storm()
        if not self.run_out(lambda: not behind()):
            stands = ((peer.name, round_progress(peer.node)) for peer in behind())
            yield f"the wave did not reach {[(name, stand and str(stand.step.advice)) for name, stand in stands]}"

    def earlier_term(self, chance: float = 1) -> Iterator[str]:
        if self.random.random() < chance:
            yield from self.wave(is_stormy=False)
            self.pass_term()

    def settle(self) -> None:
        """Until every copy of a circle is up to date. Nodes that think themselves level speak only once a minute."""
        for _ in range(2):
            self.world.skip(60)
            self.world.run_until_quiet(3)

    def draw_alone(self, peer: Peer, **wish: bool) -> bool:
        """Whether a draw that a steward asks for comes about."""
        if peer.sits_on:
            self.before[peer.key] = peer.sits_on.id
        self.convene(peer, **wish)
        return self.run_out(lambda: self.has_moved(peer), skips=2)

    def decline(self, community: Peer) -> None:
        """One of its seated members, who sits as high as any, gives up one seat or all, or leaves."""
        sitting = community.layers.tower.sitting() if community.is_up else None
        if not (sitting and community.members and (root := sitting.root_of(community.key))):
            return
        seated, over = sitting.assemblies(), sitting.nodes_over(community.key)
        highest = next((ours for at in reversed(over) if (ours := root.own_ids(community.key, seated[at]))), {})
        if not highest:
            return
        person, member = self.random.choice(sorted(highest.items()))
        start = self.random.choice([None, None, *(at for at in over[1:] if person in seated[at])])
        community.layers.note_time(self.world.now + community.clock_error)
        community.layers.decline(member, start, lapsed=self.random.random() < 0.3)
        community.store()
        self.given_up.append((person, start))

    def offer_used(self, child: Peer) -> Record[Offer] | None:
        draw = self.head_of(child).sits_on
        return draw.offers.get(child.key) if draw else None

    def record(self, peer: Peer, term: int | None = None, *, alone: bool = True) -> bytes:
        sitting = peer.layers.tower.sitting(term)
        assert sitting is not None
        return export_path(peer.identity, peer.layers.tower, sitting, alone=alone)

    def folder(self, head: Peer, term: int | None = None) -> Iterator[tuple[str, bytes]]:
        """Its record, and those of the draws that it rests on."""
        yield head.name, self.record(head, term)
        sitting = head.layers.tower.sitting(term)
        for key, offer in sitting.main.draw.offers.items() if sitting else ():
            child = next(peer for peer in self.world.peers if peer.key == key)
            yield from self.folder(child, offer.body.summary.term)

    def notes_on(self, child: Peer, head: Peer | None = None) -> dict[Wording, Finding]:
        """The cautions that name a child, in its head's own record."""
        cautions = examine(self.record(head or self.head_of(child))).cautions
        return {one.kind: one for one in cautions if child.name in one.values.get("who", ())}
