"""What happened, as data: a kind, its values, and the action that would help.

Whatever another node chose reaches a reader only as `Names` or a `Quote`, so it cannot pass for our own words.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Any

from protocol.words.kinds import Action, Kind
from protocol.words.phrases import counted, describe_span, listed, moment
from selection.errors import Refusal

_ONE_WORD = re.compile(r"[\w-]+")
_QUOTATION_MARKS = re.compile(
    "[\"\xab\xbb\u02ba\u02dd\u02ee\u05f4\u201c-\u201f\u2033\u2036\u275d\u275e\u3003\u301d-\u301f\uff02]|['`\u2018\u2019]{2,}"
)


@dataclass(frozen=True)
class Quote:
    text: str

    def __str__(self) -> str:
        line = " ".join("".join(one if one.isprintable() else " " for one in self.text).split())
        return "\u201c" + _QUOTATION_MARKS.sub("'", line) + "\u201d"


class Names(tuple[str, ...]):
    """A name of one word stands bare. Any other is quoted, since it could be made to read as a sentence."""

    def __str__(self) -> str:
        return listed(self.each())

    def each(self) -> list[str]:
        return [name if _is_one_word(name) else str(Quote(name)) for name in self]


@dataclass(frozen=True)
class Date:
    seconds: float
    # The time of day is given if it matters over such a span.
    span: float = float("inf")

    def __str__(self) -> str:
        return moment(self.seconds, self.span)


@dataclass(frozen=True)
class Span:
    seconds: int

    def __str__(self) -> str:
        return describe_span(self.seconds)


@dataclass(frozen=True)
class Finding:
    kind: Kind
    values: dict[str, Any]
    action: Action | None = None

    def __str__(self) -> str:
        """In English, for a terminal or a verdict."""
        text = _English().vformat(self.kind.value, (), self.values)
        return f"{text} {self.action.value}" if self.action else text


class Obstacle(Refusal):
    """Why a steward's request cannot be met."""

    def __init__(self, kind: Kind, action: Action | None = None, /, **values: Any) -> None:
        self.finding = Finding(kind, values, action)
        super().__init__(str(self.finding))


def found(kind: Kind, action: Action | None = None, /, **values: Any) -> Finding:
    return Finding(kind, values, action)


def name(text: str) -> Names:
    return Names([text])


def sentences(findings: Iterable[Finding]) -> list[str]:
    return list(dict.fromkeys(map(str, findings)))


def _is_one_word(text: str) -> bool:
    # Hangul fillers count as letters, and show as spaces.
    return bool(_ONE_WORD.fullmatch(text)) and set(text).isdisjoint("\u115f\u1160\u3164\uffa0")


class _English(Formatter):
    """`{n:seat}` counts, `{n:person/people}` gives the plural too, and `{names:all}` cuts no list short."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, int):
            return counted(value, *format_spec.split("/")) if format_spec else f"{value:,}"
        if isinstance(value, list):
            return listed(list(map(str, value)), len(value))
        return listed(value.each(), len(value)) if format_spec == "all" else str(value)
