"""All the randomness of a draw: labelled SHAKE-128 streams, the same on every machine for ever."""

from collections.abc import Iterator, Sequence
from hashlib import shake_128
from itertools import islice
from typing import TypeVar

T = TypeVar("T")

_DOMAIN = b"federated-assemblies/selection/1"
_FIRST_READ = 168  # one block of SHAKE-128


class Stream:
    """Uniform integers fixed by a seed and a label. Streams with different labels are independent."""

    def __init__(self, seed: bytes, *label: str | int) -> None:
        fields = [_DOMAIN, seed, *[str(word).encode(errors="surrogatepass") for word in label]]
        self._sponge = shake_128(b"".join([len(field).to_bytes(4) + field for field in fields]))
        self._output = b""
        self._used = 0

    def below(self, bound: int) -> int:
        """One of 0 .. bound - 1, by rejection, so that each is exactly as likely as the others."""
        if bound < 1:
            raise ValueError("there is nothing to choose from")
        bits = (bound - 1).bit_length()
        width, mask = (bits + 7) >> 3, (1 << bits) - 1
        while True:
            start = self._used
            self._used = end = start + width
            if end > len(self._output):
                self._output = self._sponge.digest(max(_FIRST_READ, 2 * end))
            value = int.from_bytes(self._output[start:end]) & mask
            if value < bound:
                return value

    def order(self, count: int) -> Iterator[int]:
        """0 .. count - 1 in random order. Fisher-Yates, at a cost only for the part that is read."""
        moved: dict[int, int] = {}
        for place in range(count):
            chosen = place + self.below(count - place)
            yield moved.get(chosen, chosen)
            moved[chosen] = moved.get(place, place)

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        return [items[index] for index in islice(self.order(len(items)), count)]

    def gather(self, pools: Sequence[Sequence[T]], counts: Sequence[int]) -> tuple[T, ...]:
        """A sample of each pool in turn. A pool that is too small gives all it has."""
        return tuple(item for pool, count in zip(pools, counts, strict=True) for item in self.sample(pool, count))


def shuffled(items: Sequence[T], seed: bytes, label: str) -> list[T]:
    """The items in a random order that depends only on the seed and the label."""
    return Stream(seed, "shuffled", label).sample(items, len(items))
