"""Drawing from heaps of people without listing them."""

from collections.abc import Iterable

from selection.stream import Stream


class Urn:
    """Numbered heaps, from which a heap is picked in proportion to what it holds. A Fenwick tree."""

    def __init__(self, sizes: Iterable[int]) -> None:
        self._sizes = list(sizes)
        self.total = sum(self._sizes)
        self._sums = sums = [0, *self._sizes]
        for index in range(1, len(sums)):
            above = index + (index & -index)
            if above < len(sums):
                sums[above] += sums[index]

    def pick(self, stream: Stream) -> int:
        """The heap of a random item, counting the items heap by heap. The item stays in the urn."""
        sums, item, heap = self._sums, stream.below(self.total), 0
        step = 1 << len(sums).bit_length()
        while step := step >> 1:
            if heap + step < len(sums) and sums[heap + step] <= item:
                heap += step
                item -= sums[heap]
        return heap

    def take(self, stream: Stream) -> int:
        """Remove a random item and return its heap."""
        heap = self.pick(stream)
        self._remove(heap, 1)
        return heap

    def discard(self, heap: int) -> None:
        if self._sizes[heap]:
            self._remove(heap, self._sizes[heap])

    def _remove(self, heap: int, count: int) -> None:
        self._sizes[heap] -= count
        self.total -= count
        sums, index = self._sums, heap + 1
        while index < len(sums):
            sums[index] -= count
            index += index & -index
