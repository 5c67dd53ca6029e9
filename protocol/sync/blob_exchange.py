"""Fetching the blobs that records name, in parts, from any peer that has them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from protocol.ledger import limits
from protocol.ledger.blobs import Blobs
from protocol.ledger.records import Blob
from protocol.sync.messages import Fetch, Message, Part, Parts

# After these long without an answer, we ask another peer too, ask this one again, and give up its large blob.
_TURN_SECONDS = 1.5
_LARGE_TURN_SECONDS = 8.0
_ASK_AGAIN_SECONDS = 10.0
_GIVE_UP_SECONDS = 60.0
_LARGE_BLOBS_AT_ONCE = 3


@dataclass
class _Download:
    """A large blob comes from one peer alone, so that a bad part is that peer's doing."""

    blob: Blob
    grew_at: float
    content: bytearray = field(default_factory=bytearray)


@dataclass
class _Source:
    arrivals: int = -1
    asked: list[Blob] = field(default_factory=list)
    asked_at: float = float("-inf")
    arrivals_when_asked: int = -1
    # What it lacked when last asked. Forgotten when it announces new blobs, or after a while.
    lacks: set[Blob] = field(default_factory=set)
    download: _Download | None = None

    def has_the_turn(self, now: float) -> bool:
        return now - self.asked_at < (_LARGE_TURN_SECONDS if self.download else _TURN_SECONDS)


class BlobExchange:
    def __init__(
        self, blobs: Blobs, has_room: Callable[[bytes, Blob], bool], charge: Callable[[bytes, Blob], None]
    ) -> None:
        self._blobs = blobs
        self._has_room = has_room
        self._charge = charge
        self._sources: dict[bytes, _Source] = {}

    def forget(self, peer: bytes) -> None:
        self._sources.pop(peer, None)

    def note_arrivals(self, peer: bytes, arrivals: int) -> None:
        source = self._sources.setdefault(peer, _Source())
        if arrivals > source.arrivals:
            source.arrivals, source.lacks = arrivals, set()

    def serve(self, fetch: Fetch) -> Parts:
        parts: list[Part] = []
        room = limits.BATCH_BYTES
        for part in fetch.parts:
            if part.blob in self._blobs.shelf and part.start <= part.blob.size and room:
                parts.append(Part(part.blob, part.start, self._blobs.shelf.read(part.blob, part.start, room)))
                room -= len(parts[-1].content)
        return Parts(tuple(parts))

    def requests(self, peers: list[bytes], quiet: set[bytes], now: float) -> list[tuple[bytes, Message]]:
        wanted = self._blobs.wanted()
        for source in self._sources.values():
            download = source.download
            if download and (download.blob not in wanted or now - download.grew_at > _GIVE_UP_SECONDS):
                source.download, source.asked, source.asked_at = None, [], now
                source.lacks.add(download.blob)
        sources = [(peer, self._sources.setdefault(peer, _Source())) for peer in peers] if wanted else []
        claimed = {blob for _, source in sources if source.has_the_turn(now) for blob in source.asked}
        messages: list[tuple[bytes, Message]] = []
        # Those in the middle of a blob go on with it, then those who are awake and have waited longest.
        sources.sort(key=lambda item: (not item[1].download, item[0] in quiet, item[1].asked_at))
        for peer, source in sources:
            if now - source.asked_at >= _ASK_AGAIN_SECONDS:
                source.asked, source.lacks = [], set()
            if not source.asked and (parts := self._choose(peer, source, wanted, claimed, now)):
                source.asked, source.asked_at = [part.blob for part in parts], now
                source.arrivals_when_asked = source.arrivals
                claimed.update(source.asked)
                messages.append((peer, Fetch(tuple(parts))))
        return messages

    def take(self, peer: bytes, answer: Parts, now: float) -> None:
        source = self._sources.setdefault(peer, _Source())
        download = source.download
        if download is None:
            for part in answer.parts:
                if part.blob in source.asked and Blob.of(part.content) == part.blob:
                    self._add(peer, part.blob, part.content)
        elif answer.parts:
            part, length = answer.parts[0], min(limits.BATCH_BYTES, download.blob.size - len(download.content))
            if (part.blob, part.start, len(part.content)) != (download.blob, len(download.content), length):
                return  # The answer to an earlier request.
            download.content += part.content
            download.grew_at = now
            if len(download.content) < download.blob.size:
                source.asked = []
                return
            if Blob.of(content := bytes(download.content)) == download.blob:
                self._add(peer, download.blob, content)
        if source.arrivals == source.arrivals_when_asked:
            source.lacks.update(blob for blob in source.asked if blob not in self._blobs.shelf)
        source.asked, source.download = [], None

    def _add(self, peer: bytes, blob: Blob, content: bytes) -> None:
        if blob not in self._blobs.shelf and self._has_room(peer, blob):
            self._charge(peer, blob)
            self._blobs.add(content)

    def _choose(self, peer: bytes, source: _Source, wanted: list[Blob], claimed: set[Blob], now: float) -> list[Part]:
        """As many small blobs as fit one answer, or the next part of a large one."""
        if source.download:
            return [Part(source.download.blob, len(source.download.content))]
        parts: list[Part] = []
        room = limits.BATCH_BYTES
        for blob in (blob for blob in wanted if blob not in claimed and blob not in source.lacks):
            if not self._has_room(peer, blob):
                continue
            if blob.size < room and len(parts) < limits.BATCH_ITEMS:
                parts.append(Part(blob, 0))
                room -= blob.size
            elif not parts and sum(bool(one.download) for one in self._sources.values()) < _LARGE_BLOBS_AT_ONCE:
                source.download = _Download(blob, now)
                return [Part(blob, 0)]
        return parts
