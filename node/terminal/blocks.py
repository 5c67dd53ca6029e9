"""The pieces of a command's output, in plain data that can cross the control socket."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

# A line of the result, or else the name of one of the makers below and what it was given.
Block = str | Sequence[Any]
Blocks = Iterator[Block]


class Output(NamedTuple):
    json: Any
    blocks: list[Block]
    # Why the command fails, though it has something to show.
    refusal: str | None = None


def aside(text: object) -> Block:
    """For standard error, even with --json."""
    return "aside", str(text)


def qr_code(text: str) -> Block:
    return "qr_code", text


def table(headers: Iterable[str], rows: Iterable[Iterable[object]], title: str = "") -> Block:
    return "table", list(headers), [list(map(str, row)) for row in rows], title


def listing(title: str, items: Iterable[object]) -> list[Block]:
    lines = [f"- {item}" for item in items]
    return ["", title, *lines] if lines else []


def yes_or_no(answer: object) -> str:
    return "yes" if answer else "no"
