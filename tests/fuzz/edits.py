"""An input is a few edits to the pieces of some real data. Most keep the form, and so meet the rules behind it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

import msgpack

from protocol.ledger.keys import SIGNATURE_BYTES
from selection import Refusal

# An input that is not run. libFuzzer would take an empty one for a failure, and make up its own.
PASS = b"\xc0"
_MOST_EDITS = 4
_NUMBERS = 0, 1, 2, 3, 16, 255, 1000, 1001, 2**31, 2**32, 2**36, 2**53, 2**63, 2**64 - 1, -1
_TEXTS = "", " ", "\0", "a\nb", "{0}%s", "<b>", "\u202e", "x" * 80, "north", "table", "declined", "http://[", "٣"
_STRANGERS = None, True, 0, 1.5, float("nan"), "", b"", [], [[]], {}


@dataclass
class Original:
    pieces: list[bytes]
    # Whatever else its target needs.
    context: Any = None
    editable: Sequence[int] | None = None
    # A check of its one piece that needs no node, in place of the target's own.
    decoder: Callable[[bytes], None] | None = None


class Piece(NamedTuple):
    index: int
    content: bytes
    is_copy: bool = False


@contextmanager
def refusing() -> Iterator[None]:
    """A refusal is a right answer, if it can be put into words."""
    try:
        yield
    except Refusal as refusal:
        assert str(refusal)


def unedited(number: int) -> bytes:
    return msgpack.packb([number, []])


def original_of(originals: list[Original], case: bytes) -> Original:
    return originals[msgpack.unpackb(case)[0] % len(originals)]


def applied(originals: list[Original], case: bytes) -> tuple[Original, list[Piece]] | None:
    """An edit is [index, content, after]. It replaces or deletes that piece, or puts a copy after another."""
    if case in (b"", PASS):
        return None
    original, (_, edits) = original_of(originals, case), msgpack.unpackb(case)
    replaced = {index: content for index, content, after in edits if after is None}
    pieces = []
    for index, content in enumerate(original.pieces):
        if (content := replaced.get(index, content)) is not None:
            pieces.append(Piece(index, content))
        pieces += [Piece(source, copy, True) for source, copy, after in edits if after == index]
    return original, pieces


def opened(raw: bytes) -> tuple[bytes, Any] | None:
    """Any signature, and the structure after it."""
    for start in (0, SIGNATURE_BYTES):
        with suppress(ValueError, TypeError, msgpack.UnpackException):
            if isinstance(value := msgpack.unpackb(raw[start:]), list | dict) and len(raw) > 2:
                return raw[:start], value
    return None


def places(value: Any, path: tuple = ()) -> Iterator[tuple[Any, Any, tuple]]:
    """Each container, key and path beneath a structure."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key, (*path, key)
        if isinstance(value[key], list | dict):
            yield from places(value[key], (*path, key))


class Mutator:
    def __init__(self, originals: list[Original], mutate_bytes: Callable[[bytes, int], bytes]) -> None:
        self._originals = originals
        self._mutate_bytes = mutate_bytes
        # For each original, the values that it has, by where they stand and by their shape.
        self._seen = [defaultdict(list) for _ in originals]
        for original, seen in zip(originals, self._seen, strict=True):
            for _, value in filter(None, map(opened, original.pieces)):
                for holder, key, path in places(value):
                    seen[_kind(value), path].append(holder[key])
                    seen[_shape(holder[key])].append(holder[key])

    def mutate(self, case: bytes, most: int, random: Random) -> bytes:
        number, edits = msgpack.unpackb(case)
        original = self._originals[number := number % len(self._originals)]
        if original.decoder:
            content = edits[-1][1] if edits else original.pieces[0]
            if random.random() < 0.5:
                # Edits of its bytes may have nested it too deeply to walk or pack.
                with suppress(RecursionError, ValueError):
                    content = self._changed(content, self._seen[number], random)
            else:
                content = self._mutate_bytes(content, len(content) + 64)
            return result if len(result := msgpack.packb([number, [[0, content, None]]])) <= most else PASS
        if edits and edits[-1][1] and random.random() < 0.4:
            index, content, after = edits.pop()
        else:
            index = random.choice(original.editable or range(len(original.pieces)))
            content = original.pieces[index]
            after = random.randrange(index, len(original.pieces)) if random.random() < 0.2 else None
            edits = random.sample(edits, random.randint(0, min(len(edits), _MOST_EDITS - 1)))
        if after is None and random.random() < 0.05:
            content = None
        elif after is None or random.random() < 0.8:
            content = self._changed(content, self._seen[number], random)
        result = msgpack.packb([number, [*edits, [index, content, after]]])
        return result if len(result) <= most else PASS

    def _changed(self, raw: bytes, seen: dict, random: Random) -> bytes:
        if not (parts := opened(raw)) or not parts[1] or random.random() < 0.03:
            return self._garbled(raw, random)
        signature, value = parts
        # The end of a record is its body, where most of the rules are.
        candidates = list(places(value))
        holder, key, path = max(random.choices(candidates, k=2), key=lambda one: min(len(one[2]), 2))
        if isinstance(old := holder[key], bytes) and opened(old):
            holder[key] = self._changed(old, seen, random)
        else:
            others = random.choice([seen[_kind(value), path], seen[_shape(old)]])
            others = [one for one in random.sample(others, min(len(others), 20)) if one != old]
            is_borrowed = others and random.random() < 0.5
            holder[key] = random.choice(others) if is_borrowed else self._near(old, seen, random)
        return signature + msgpack.packb(value)

    def _near(self, old: Any, seen: dict, random: Random) -> Any:
        key = random.choice(seen[bytes, 32] or [bytes(32)])
        match old if random.random() < 0.95 else ...:
            case None:
                return random.choice([key, key, 1, 2**32, [key, True], [None, True]])
            case bool():
                return not old
            case int():
                return random.choice([min(old + 1, 2**63), max(old - 1, -1), *random.sample(_NUMBERS, 2)])
            case float():
                return random.choice([-old, old * 1e3, 0.0, 1e18, 1e308, float("inf"), float("nan")])
            case dict() if old:
                rest = dict(old)
                value = rest.pop(name := random.choice(list(old)))
                return random.choice([rest, rest | {random.choice([*_TEXTS, name[1:]]): value}])
            case str():
                return random.choice([*_TEXTS, self._garbled(old.encode(), random).decode(errors="replace")])
            case bytes():
                return random.choice([bytes(len(old)), random.randbytes(len(old)), self._garbled(old, random)])
            case list():
                some = random.sample(old, random.randint(0, len(old)))
                return random.choice([some, old[:-1], old[::-1], old + some[:1], [*old, key], [*old, True]])
        return random.choice(_STRANGERS)

    def _garbled(self, raw: bytes, random: Random) -> bytes:
        """Pages of a database and the like are mostly zeros, so a long piece is changed where it has something."""
        if len(raw) > 1000:
            start = next((at for at in random.sample(range(len(raw)), 200) if raw[at]), 0)
            start = 0 if random.random() < 0.1 else start
            window = raw[start : start + random.choice([2, 8, 64])]
            most = len(window) + random.choice([0, 0, 16])
            changed = self._mutate_bytes(window, most)
            changed += window[len(changed) :] if most == len(window) else b""
            return raw[:start] + changed + raw[start + len(window) :]
        if raw and random.random() < 0.3:
            donor = random.choice(random.choice(self._originals).pieces)
            at, start = random.randrange(len(raw)), random.randrange(len(donor) + 1)
            return raw[:at] + donor[start : start + random.choice([4, 16, 64])] + raw[at + random.choice([0, 4, 16]) :]
        return self._mutate_bytes(raw, len(raw) + 64)


def _kind(value: Any) -> str:
    return next((one for one in value if isinstance(one, str)), "")


def _shape(value: Any) -> tuple[type, int]:
    return type(value), len(value) if isinstance(value, bytes | list) else 0
