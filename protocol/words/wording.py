"""How a kind of finding is declared: with its words for a terminal, and its words for a page."""

from enum import Enum


class Wording(Enum):
    """A member is one sentence for both, or a pair: the terminal's, then the pages'.

    The terminal's may name commands, and is also what JSON and `verify` give. The pages' is in everyday words, and is
    translated. `{n:seat}` counts, `{n:person/people}` gives the plural too, and `{names:all}` cuts no list short.
    """

    def __init__(self, terminal: str, page: str = "") -> None:
        self.terminal = terminal
        self.page = page or terminal
