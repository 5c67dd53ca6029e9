"""The setting of one schedule: a random federation, and the things that can be done to it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from typing import Any, cast

from protocol.conduct.progress import round_progress
from protocol.evidence.export import export_record
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger.envelope import Record
from protocol.rounds.attempts import Attempt, Frozen, quorum
from protocol.rounds.draw import Draw
from protocol.verify import Verdict, verify_record
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY, WAIT_SECONDS, Setting


def most_cheats(size: int, *, forks: bool) -> int:
    """The rest must make a quorum, and those who fork must be under a third."""
    return min(size - quorum(range(size)), (size - 1) // 3 if forks else size)


def agree(peers: Iterable[Peer]) -> bool:
    return len({frozenset(peer.archive.logs.index) for peer in peers}) == 1


class Scene(Setting):
    """The communities c0, c1, ... under the federation f0. The first few may be cheats."""

    def __init__(self, seed: int, *, cheats: bool, forks: bool, cheat_on_top: bool) -> None:
        super().__init__(seed)
        world, random = self.world, self.random
        self.forks = forks
        self._numbers = count()
        size = random.choice([4, 4, 5, 7] if forks else [3, 4, 4, 5, 6])
        cheating = random.randint(1, most_cheats(size, forks=forks)) if cheats else 0
        self.overlap = random.choice([0, 0, 2])
        self.communities = [self.add_community(Cheat if number < cheating else Peer) for number in range(size)]
        self.top = self.add("f0", None, Cheat if cheat_on_top else Peer)
        self.federate(self.top, *self.communities)
        for one, other in pairwise(self.communities):
            if random.random() < 0.6:
                world.link(one, other)
        self.gone: set[bytes] = set()

    @property
    def schemer(self) -> Cheat:
        return cast(Cheat, self.top)

    def add_community(self, kind: type[Peer] = Peer, letter: str = "c") -> Peer:
        number = next(self._numbers)
        size = 10 + self.overlap if self.overlap else self.random.randint(3, 10)
        return self.add(f"{letter}{number}", [f"p{10 * number + place}" for place in range(size)], kind)

    def invent(self, how_many: int, under: Peer, *, quietly: bool = False) -> list[Cheat]:
        invented = [cast(Cheat, self.add_community(Cheat, "invented")) for _ in range(how_many)]
        for one in invented:
            one.stop_at_nothing()
        (self.world.federate if quietly else self.federate)(under, *invented)
        return invented

    def invent_federation(self, *children: Peer) -> Cheat:
        federation = cast(Cheat, self.add(f"invented{next(self._numbers)}", None, Cheat))
        federation.stop_at_nothing()
        self.federate(federation, *children)
        return federation

    def dismiss(self, peers: Sequence[Peer]) -> None:
        """They are switched off for good, and those who remain drop them."""
        for peer in peers:
            for other in list(self.world.links[peer].values()):
                self.world.unlink(peer, other)
            self.world.lost.add(peer)
            peer.is_up = False
        for other in (other for other in self.world.peers if other.is_up):
            other.node.now = self.world.now + other.clock_error
            for peer in peers:
                other.node.edges.cut(peer.key)

    def reform(self, cheat: Cheat) -> Peer:
        """An honest node with the same key and log. The cheat only served to stop it half-way."""
        peer = Peer(cheat.identity, cheat.node.charter, cheat.members, self.world.now)
        peer.stored, peer.shelf = list(cheat.archive.logs.journal), cheat.shelf
        peer.boot(self.world.now)
        self.world.peers.remove(cheat)
        return self.world.enter(peer)

    def federate(self, parent: Peer, *children: Peer) -> None:
        """And let everyone that it reaches hear of it."""
        self.world.federate(parent, *children)
        self.exchange(parent, [peer for peer in self.world.peers if peer.key in parent.node.graph], times=2)

    def exchange(
        self,
        hub: Peer,
        peers: Sequence[Peer],
        only: Sequence[Record[Any]] | None = None,
        times: int = 1,
        pause: int = 0,
    ) -> None:
        """Each hears the hub's records, or only these and their past. It acts, and the hub hears what it did."""
        for _ in range(times):
            for peer in (peer for peer in peers if peer.is_up and peer is not hub):
                peer.learn_from(hub, only)
                peer.think(self.world.now)
                peer.store()
                hub.learn_from(peer)
            hub.think(self.world.now)
            self.world.skip(pause)

    def first_term(self) -> Draw:
        """Or any other that is due. Those who are switched off are not awaited."""
        self.convene(self.top, method="ranked", wait=WAIT_SECONDS * all(one.is_up for one in self.communities))
        self.exchange(self.top, self.world.peers, times=6)
        self.mark()
        assert self.top.sits_on is not None
        return self.top.sits_on

    def terms(self, how_many: int) -> Draw:
        for _ in range(how_many):
            self.pass_term()
            drawn = self.first_term()
        return drawn

    def pass_term(self) -> None:
        self.world.skip(DEFAULT_TERM_SECONDS + 3 * DAY)

    def next_term(self) -> Iterator[str]:
        self.pass_term()
        self.convene(self.top)
        yield from self.finish(is_stormy=False, skips=12)

    def finish(self, convenor: Peer | None = None, *, is_stormy: bool = True, skips: int = 24) -> Iterator[str]:
        if is_stormy:
            self.storm()
        if not self.run_out(lambda: self.all_moved(convenor), skips):
            yield f"the round did not finish: {(stand := round_progress(self.honest[0].node)) and stand.step.advice}"

    def wait_out(self, skips: int = 1) -> None:
        """A storm, and time for whatever comes of it."""
        self.storm()
        self.run_out(lambda: False, skips)
        # A pull that the storm lost is repeated only after a silence as long as the one that ends a calm.
        self.world.run(20, lambda: agree(self.honest))

    def bring_to_freeze(self, hub: Peer, attempt: Attempt) -> Frozen:
        """Everyone joins, and nobody hears of anything else."""
        self.exchange(hub, self.world.peers, [attempt.record], times=3, pause=WAIT_SECONDS)
        return attempt.freezes[0]

    def relay_at_whim(self, hub: Peer, attempts: Sequence[Attempt], turns: int, *, approving: bool = False) -> None:
        """The hub is everyone's only link, and shows each of them one attempt or another, and now and then stalls."""
        random = self.random
        for _ in range(turns):
            others = [peer for peer in self.world.peers if peer is not hub]
            some = random.sample(others, random.choice([len(others), random.randint(1, len(others))]))
            attempt = random.choice(attempts)
            said = [attempt.record, *attempt.steps(), *(one for frozen in attempt.freezes for one in frozen.reveals)]
            self.exchange(hub, some, said[: random.choice([len(said), len(said), random.randint(1, len(said))])])
            self.approve(some if approving else ())
            self.world.skip(random.choice([4, 4, 4, 400]))

    def all_moved(self, convenor: Peer | None = None) -> bool:
        """Every honest node of the convenor's draw, that is still federated with it, has signed its assembly."""
        convenor = convenor or self.top
        if not self.has_moved(convenor) or (draw := convenor.sits_on) is None:
            return False
        drawn = {draw.convenor} if draw.bases else draw.graph.charters.keys() & convenor.node.graph.charters.keys()
        signed = {seat.author for seat in draw.seats}
        return all(peer.key in signed for peer in self.honest if peer.key in drawn)

    def cautions(self, exporter: Peer) -> str:
        return " ".join(self.verdict(exporter).cautions)

    def verdict(self, exporter: Peer) -> Verdict:
        sitting = exporter.node.history.sitting()
        assert sitting is not None
        return verify_record(export_record(exporter.identity, exporter.archive, sitting))
