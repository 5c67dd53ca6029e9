"""Writing to a terminal. Users' text is never read as markup or as an escape sequence."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from node.terminal.blocks import Block, Output
from selection.errors import Refusal

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object) -> str:
    return _CONTROLS.sub("\ufffd", str(text))


def say(text: str = "") -> None:
    print(plain(text), flush=True)


def warn(text: str) -> None:
    """For errors, warnings and progress, which stay out of a command's result."""
    print(plain(text), file=sys.stderr, flush=True)


def print_json(value: object) -> None:
    print(json.dumps(value))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(header, overflow="fold")
    # A line break in a cell could start what looks like a line of our own.
    for row in rows:
        table.add_row(*(plain(" ".join(str(cell).split())) for cell in row))
    if title:
        say(title)
    # Into a pipe, a row stays on one line however long it is.
    width = None if sys.stdout.isatty() else 10_000
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def print_blocks(blocks: Iterable[Block], *, only_asides: bool = False) -> None:
    for block in blocks:
        match block:
            case ["aside", text]:
                warn(text)
            case ["qr_code", text] if sys.stderr.isatty():
                import segno

                segno.make(text, error="l").terminal(out=sys.stderr, compact=True, border=2)
            case ["table", headers, rows, title] if not only_asides:
                print_table(headers, rows, title)
            case str() if not only_asides:
                say(block)


def print_output(output: Output, as_json: bool = False) -> None:
    print_blocks(output.blocks, only_asides=as_json)
    if as_json:
        print_json(output.json)
    if output.refusal:
        raise Refusal(output.refusal)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(plain(label)), total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
