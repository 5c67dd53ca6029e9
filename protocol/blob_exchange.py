"""Fetching the blobs that records name, in parts, from any peer that has them."""

from dataclasses import dataclass, field

from protocol import limits
from protocol.blobs import Blobs
from protocol.messages import Fetch, Message, Part, Parts
from protocol.records import Blob

_ANSWER_SECONDS = 5.0
_ASK_AGAIN_SECONDS = 10.0
_GIVE_UP_SECONDS = 60.0
_LARGE_BLOBS_AT_ONCE = 3


@dataclass
class _Source:
    arrivals: int = -1
    asked: list[Blob] = field(default_factory=list)
    asked_at: float = float("-inf")
    arrivals_when_asked: int = -1
    # What it lacked when last asked. Forgotten when it announces new blobs.
    lacks: set[Blob] = field(default_factory=set)
    lacks_since: float = float("-inf")
    # A large blob comes from one peer alone, so that a bad part is that peer's doing.
    unfinished: tuple[Blob, bytearray] | None = None


class BlobExchange:
    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs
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

    def requests(self, peers: list[bytes], now: float) -> list[tuple[bytes, Message]]:
        wanted = self._blobs.wanted()
        sources = {peer: self._sources[peer] for peer in peers if peer in self._sources}
        for source in sources.values():
            if source.unfinished and source.unfinished[0] not in wanted:
                source.unfinished = None
            elif source.unfinished and source.asked and now - source.asked_at > _GIVE_UP_SECONDS:
                source.lacks, source.lacks_since = {source.unfinished[0]}, now
                source.asked, source.unfinished = [], None
        timely = [one for one in sources.values() if one.asked and 0 <= now - one.asked_at < _ANSWER_SECONDS]
        claimed = {blob for source in timely for blob in source.asked}
        messages: list[tuple[bytes, Message]] = []
        # Those in the middle of a blob go on with it, then those who have waited longest get a turn.
        for peer, source in sorted(sources.items(), key=lambda item: (not item[1].unfinished, item[1].asked_at)):
            if source.asked and (source.unfinished or 0 <= now - source.asked_at < _ASK_AGAIN_SECONDS):
                continue
            if not 0 <= now - source.lacks_since < _ASK_AGAIN_SECONDS:
                source.lacks, source.lacks_since = set(), now
            if parts := self._choose(source, [blob for blob in wanted if blob not in claimed]):
                source.asked, source.asked_at = [part.blob for part in parts], now
                source.arrivals_when_asked = source.arrivals
                claimed.update(source.asked)
                messages.append((peer, Fetch(tuple(parts))))
        return messages

    def take(self, peer: bytes, answer: Parts) -> None:
        source = self._sources.setdefault(peer, _Source())
        asked, source.asked = set(source.asked), []
        for part in answer.parts:
            if part.blob in asked and self._take_part(source, part):
                asked.remove(part.blob)
        if source.arrivals == source.arrivals_when_asked:
            source.lacks |= asked
        if source.unfinished and source.unfinished[0] in asked:
            source.unfinished = None

    def _choose(self, source: _Source, wanted: list[Blob]) -> list[Part]:
        """As many small blobs as fit one answer, or the next part of a large one."""
        if source.unfinished:
            return [Part(source.unfinished[0], len(source.unfinished[1]))]
        parts: list[Part] = []
        room = limits.BATCH_BYTES
        for blob in (blob for blob in wanted if blob not in source.lacks):
            if blob.size < room and len(parts) < limits.BATCH_ITEMS:
                parts.append(Part(blob, 0))
                room -= blob.size
            elif not parts and len(self._in_progress()) < _LARGE_BLOBS_AT_ONCE:
                source.unfinished = blob, bytearray()
                return [Part(blob, 0)]
        return parts

    def _in_progress(self) -> list[_Source]:
        return [source for source in self._sources.values() if source.unfinished]

    def _take_part(self, source: _Source, part: Part) -> bool:
        content = part.content
        if source.unfinished and source.unfinished[0] == part.blob:
            received = source.unfinished[1]
            if part.start != len(received) or len(content) != min(limits.BATCH_BYTES, part.blob.size - part.start):
                return False
            received += content
            if len(received) < part.blob.size:
                return True
            content, source.unfinished = bytes(received), None
        if Blob.of(content) != part.blob:
            return False
        self._blobs.add(content)
        return True
