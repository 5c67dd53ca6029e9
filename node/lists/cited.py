"""Several of a file's headings, cells or sheets, as one value in a finding."""

from collections.abc import Iterable

from protocol.words.findings import Quote


class Cited(list[object]):
    """A page joins them as its language does. The terminal's wording asks for them as `{name!s}`."""

    def __init__(self, items: Iterable[object], between: str = ", ") -> None:
        super().__init__(items)
        self._between = between

    def __str__(self) -> str:
        return self._between.join(repr(one.text) if isinstance(one, Quote) else str(one) for one in self)
