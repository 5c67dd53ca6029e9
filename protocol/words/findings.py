"""What happened, as data: a kind, its values, and the action that would help.

Whatever another node chose reaches a reader only as `Names` or a `Quote`, so it cannot pass for our own words.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from string import Formatter
from typing import Any

from protocol.words.kinds import Kind
from protocol.words.phrases import counted, describe_span, listed, moment
from protocol.words.wording import Wording
from selection.errors import Refusal

_ONE_WORD = re.compile(r"[\w-]+")
_QUOTATION_MARKS = re.compile(
    "[\"\xab\xbb\u02ba\u02dd\u02ee\u05f4\u201c-\u201f\u2033\u2036\u275d\u275e\u3003\u301d-\u301f\uff02]|['`\u2018\u2019]{2,}"
)


@dataclass(frozen=True)
class Quote:
    text: str
    # If the text is one of our own sentences, sent or stored in English: what it says, for readers of other languages.
    means: "Finding | None" = None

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
    kind: Wording
    values: dict[str, Any]
    action: Wording | None = None

    def __str__(self) -> str:
        """In English, for a terminal or a verdict."""
        text = _English().vformat(self.kind.terminal, (), self.values)
        return f"{text} {self.action.terminal}" if self.action else text


class Paragraph(tuple[Finding, ...]):
    """Findings that are read as one text."""

    def __str__(self) -> str:
        return " ".join(map(str, self))


class Obstacle(Refusal):
    """Why a steward's request cannot be met."""

    def __init__(self, kind: Wording, action: Wording | None = None, /, **values: Any) -> None:
        self.finding = Finding(kind, values, action)
        super().__init__(str(self.finding))

    def __reduce__(self) -> tuple[Callable[..., "Obstacle"], tuple[Wording, Wording | None]]:
        return partial(type(self), **self.finding.values), (self.finding.kind, self.finding.action)


def found(kind: Wording, action: Wording | None = None, /, **values: Any) -> Finding:
    return Finding(kind, values, action)


def name(text: str) -> Names:
    return Names([text])


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    return list({str(one): one for one in findings}.values())


def sentences(findings: Iterable[Finding]) -> list[str]:
    return list(map(str, distinct(findings)))


def finding_of(refusal: Refusal) -> Finding:
    """`selection` and the operating system refuse in English alone."""
    return refusal.finding if isinstance(refusal, Obstacle) else found(Kind.OWN_REASON, reason=str(refusal))


def with_names_quoted(text: str, names: Iterable[str]) -> str:
    """For the sentences of `selection`, which puts names in as they are."""
    marked = [False] * len(text)
    for one in (one for one in names if str(name(one)) != one):
        for match in re.finditer(f"(?={re.escape(one)})", text):
            marked[match.start() : match.start() + len(one)] = [True] * len(one)
    # Names that overlap go in one quotation, so that none can leave the end of another outside.
    parts, done = [], 0
    for span in re.finditer(b"\1+", bytes(marked)):
        start, end = span.span()
        if text[start - 1 : end + 1] != (quoted := str(Quote(text[start:end]))):
            parts += [text[done:start], quoted]
            done = end
    return "".join([*parts, text[done:]])


def _is_one_word(text: str) -> bool:
    # Hangul fillers count as letters, and show as spaces.
    return bool(_ONE_WORD.fullmatch(text)) and set(text).isdisjoint("\u115f\u1160\u3164\uffa0")


class _English(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, int):
            return counted(value, format_spec) if format_spec else f"{value:,}"
        if isinstance(value, list):
            return listed(list(map(str, value)), len(value))
        return listed(value.each(), len(value)) if format_spec == "all" else str(value)
