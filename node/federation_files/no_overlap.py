"""Checking a federation file's claim that some federations' children have nobody in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import TypeVar

from selection import Federation, Person, Refusal

T = TypeVar("T")


def check_no_overlap(federation: Federation, listed: Sequence[str], name_of: Callable[[Person], str]) -> None:
    for name in listed:
        if not federation.children.get(name):
            raise Refusal(f'"no_overlap" lists {name!r}, {_instead(federation, name)}')
    heads = set(listed)
    # Only a node with several parents can be where two ways down first meet.
    shared: dict[str, dict[str, None]] = {}
    for node, children in federation.children.items() if heads else ():
        if node in heads:
            if twice := _under_two({child: shared[child] for child in children}):
                raise _refusal(node, *twice)
            if federation.overlaps(node) and (both := _under_two({one: federation.groups(one) for one in children})):
                raise _refusal(node, name_of(Person(both[0], 0)), *both[1:])
        own = [node] if federation.parents(node)[1:] else []
        shared[node] = dict.fromkeys([*own, *(one for child in children for one in shared[child])])


def _instead(federation: Federation, name: str) -> str:
    if name in federation.children:
        return "which is a community. Only a federation has children that could overlap, so take it off the list."
    guess = get_close_matches(name, [one for one, below in federation.children.items() if below], n=1)
    return "but no federation has that name. " + (f'Did you mean "{guess[0]}"?' if guess else "Correct the name.")


def _under_two(under: Mapping[str, Iterable[T]]) -> tuple[T, str, str] | None:
    first: dict[T, str] = {}
    for child, items in under.items():
        for item in items:
            if first.setdefault(item, child) != child:
                return item, first[item], child
    return None


def _refusal(head: str, who: str, one: str, other: str) -> Refusal:
    return Refusal(
        f'"no_overlap" lists {head}, but its children {one} and {other} share {who}. '
        f"Keep {who} under one of them, or take {head} off the list."
    )
