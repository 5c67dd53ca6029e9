"""Who is served: members of our connected federation, and nobody else beyond what concerns them."""

from dataclasses import dataclass, field

from protocol.rounds.attempts import Succession
from protocol.terms.archive import Archive
from protocol.terms.history import History


@dataclass
class _Company:
    members: set[bytes] = field(default_factory=set)
    # Former neighbours, who may read our journal up to the record that parted us, and so learn of it.
    parted: dict[bytes, int] = field(default_factory=dict)
    # Nodes outside with which we share a round, since leavers stay in its base, and how much each may read.
    fellows: dict[bytes, int] = field(default_factory=dict)
    # Those outside to whom we listen: fellows while the round is open, and former parents who may yet open one.
    sought: set[bytes] = field(default_factory=set)


class Access:
    def __init__(self, archive: Archive, history: History, key: bytes) -> None:
        self._archive = archive
        self._history = history
        self._key = key
        self._state = -1, -1
        self._company = _Company()
        # A federation whose invite we are redeeming. It has no edge to us yet.
        self.inviters: set[bytes] = set()
        self.listens_to_all = False
        # In a circle above us: the children to whom we pass it down, and the parents from whom we take it.
        self.onlookers: set[bytes] = set()
        self.informants: set[bytes] = set()

    @property
    def members(self) -> set[bytes]:
        return self._current().members

    @property
    def parted(self) -> dict[bytes, int]:
        return self._current().parted

    @property
    def sought(self) -> set[bytes]:
        return self._current().sought

    def readable(self, peer: bytes) -> int:
        """How much of our journal a peer may read."""
        company = self._current()
        if peer in company.members or peer in self.onlookers:
            return len(self._archive.logs.journal)
        return max(company.parted.get(peer, 0), company.fellows.get(peer, 0))

    def may_fetch(self, peer: bytes) -> bool:
        return peer in self.members or peer in self.onlookers or peer in self._current().fellows

    def is_expected(self, peer: bytes) -> bool:
        is_ours = peer in self.members or peer in self.informants
        return is_ours or self.listens_to_all or peer in self.inviters or peer in self.sought

    def is_source(self, peer: bytes) -> bool:
        """A node that has forked its log is no longer listened to, or it could feed us branches without end."""
        return self.is_expected(peer) and not self._archive.logs.is_forked(peer)

    def _current(self) -> _Company:
        links = self._archive.links
        state = links.changes, len(self._archive.logs.journal) if links.unlinks else 0
        if state != self._state and self._key in links.charters:
            self._state = state
            admitted = {admit.body.child for admit in links.open_admits(self._key) if admit.author == self._key}
            self._company = _Company((links.component(self._key).charters.keys() | admitted) - {self._key})
            if links.unlinks:
                self._add_parted(self._company)
                for succession in self._archive.rounds.successions.values():
                    self._add_fellows(self._company, succession)
        return self._company

    def _add_parted(self, company: _Company) -> None:
        links, key = self._archive.links, self._key
        # An admit alone is only the other side's word, so a parent counts only if we accepted it.
        neighbours = [(admit, admit.body.child) for admit in links.admits if admit.author == key]
        neighbours += [(edge.admit, edge.parent) for edge in links.edges if edge.child == key]
        sitting = self._history.sitting_draw(key)
        awaits_successor = sitting and sitting.is_shared and not self._history.successor_of(sitting)
        # A first draw that we left may have been frozen since, and then still needs us.
        origins = [one.origin for one in self._history.open_successions() if one.is_first and key in one.base]
        origins += [sitting.graph] if sitting and awaits_successor else []
        # So may one that we never heard of, until we sit or have another parent.
        is_adrift = sitting is None and not links.graph.parents.get(key)
        for admit, other in neighbours:
            if admit.id in links.unlinks and other not in company.members:
                parted_at = self._archive.logs.index[links.unlinks[admit.id].id] + 1
                company.parted[other] = max(parted_at, company.parted.get(other, 0))
                if other == admit.author and (is_adrift or any(other in graph for graph in origins)):
                    company.sought.add(other)

    def _add_fellows(self, company: _Company, succession: Succession) -> None:
        logs, ours = self._archive.logs, company.members | {self._key}
        live = [one for one in succession.attempts if not one.cancels]
        if not (live and (succession.follows or succession.freezes)):
            return
        opened = succession.opened
        if any(one.convenor in ours and one.may_draw for one in live):
            outside = succession.origin.charters.keys() - ours
            ends = [logs.index[one.id] + 1 for one in opened.reveals] if opened and outside else [len(logs.journal)]
        elif self._key in succession.origin:
            outside = {key for one in live for key in one.graph.charters} - ours
            ends = [logs.index[one.id] + 1 for one in succession.records() if one.author in ours]
        else:
            return
        for key in outside:
            company.fellows[key] = max([company.fellows.get(key, 0), *ends])
        if not opened and succession in self._history.open_successions():
            company.sought |= outside
