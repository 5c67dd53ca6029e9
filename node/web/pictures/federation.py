"""Where a federation's nodes and edges go in a picture: in columns if they fit the screen, else as an outline."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from statistics import mean

from node.views.assemblies import Overlap
from node.views.status import NodeState

_BOX_HEIGHT = 52
_ROW = 64
_BOX_WIDTH, _COLUMN = 216, 288
_MOST_COLUMNS, _MOST_ROWS = 4, 14
_PHONE_WIDTH, _DESKTOP_WIDTH = 330, 960
_INDENT, _GAP, _NARROWEST_BOX = 18, 12, 150
_MOST_ARCS = 6
_LETTER_WIDTH = 8.2


@dataclass(frozen=True)
class Node(NodeState):
    people: int | None
    own: bool


@dataclass(frozen=True)
class Box:
    node: Node
    x: int
    y: int
    width: int
    height: int = _BOX_HEIGHT

    @property
    def middle(self) -> int:
        return self.y + self.height // 2

    @property
    def label(self) -> str:
        name, room = self.node.name, int((self.width - 40) / _LETTER_WIDTH)
        return name if len(name) <= room else f"{name[: room - 1]}…"


@dataclass(frozen=True)
class Arc:
    """The people whom two communities share."""

    path: str
    x: int
    y: int
    people: int


@dataclass
class Picture:
    boxes: dict[str, Box]
    edges: list[str]
    arcs: list[Arc] = field(default_factory=list)
    repeats: list[Box] = field(default_factory=list)

    @property
    def drawn(self) -> list[Box]:
        return [*self.boxes.values(), *self.repeats]

    @property
    def width(self) -> int:
        return max([*(box.x + box.width for box in self.boxes.values()), *(arc.x + 17 for arc in self.arcs)]) + 2

    @property
    def height(self) -> int:
        return max(box.y + box.height for box in self.drawn) + 2


def shared_pairs(overlaps: Sequence[Overlap]) -> list[tuple[tuple[str, str], int]]:
    """How many people each two communities have in common, the largest first."""
    pairs = Counter[tuple[str, str]]()
    for overlap in overlaps:
        for pair in combinations(sorted(overlap.communities), 2):
            pairs[pair] += overlap.people
    return pairs.most_common()


def pictures(nodes: Sequence[Node], overlaps: Sequence[Overlap]) -> dict[str, Picture]:
    pairs, ordered = shared_pairs(overlaps), _parents_first(nodes)
    narrow = _as_outline(ordered, _PHONE_WIDTH - (68 if pairs else 0), across=1)
    _add_arcs(narrow, pairs[: _MOST_ARCS // 2], step=16)
    if wide := _in_columns(ordered):
        _add_arcs(wide, pairs[:_MOST_ARCS], step=26)
    else:
        wide = _as_outline(ordered, _DESKTOP_WIDTH, across=4)
        _add_tallies(wide, overlaps)
    return {"wide": wide, "narrow": narrow}


def _as_counted(name: str) -> list[str]:
    """Sorts Ward 2 before Ward 10."""
    return [part.rjust(12) if part.isdigit() else part.casefold() for part in re.split(r"([0-9]+)", name)]


def _parents_first(nodes: Sequence[Node]) -> list[Node]:
    """Depth first, with a child of several parents under the last of them."""
    by_name = {node.name: node for node in nodes}
    unplaced_parents = {node.name: len(node.parents) for node in nodes}
    stack, ordered = [node for node in reversed(nodes) if not node.parents], []
    while stack:
        ordered.append(node := stack.pop())
        # Shared children come off the stack first, which keeps them near their other parents.
        children = sorted(node.children, key=lambda name: (-len(by_name[name].parents), _as_counted(name)))
        for child in reversed(children):
            unplaced_parents[child] -= 1
            if not unplaced_parents[child]:
                stack.append(by_name[child])
    return ordered


def _in_columns(ordered: Sequence[Node]) -> Picture | None:
    """None for a federation that would not fit on a screen this way."""
    depth: dict[str, int] = {}
    for node in ordered:
        depth[node.name] = max((depth[parent] + 1 for parent in node.parents), default=0)
    last = max(depth.values())
    leaves = [node for node in ordered if not node.children]
    if last >= _MOST_COLUMNS or len(leaves) > _MOST_ROWS:
        return None
    boxes = {node.name: Box(node, 2 + last * _COLUMN, 2 + row * _ROW, _BOX_WIDTH) for row, node in enumerate(leaves)}
    for column in reversed(range(last)):
        parents = [node for node in ordered if node.children and depth[node.name] == column]
        wanted = {node.name: round(mean(boxes[child].y for child in node.children)) for node in parents}
        free_from = 0
        for node in sorted(parents, key=lambda node: wanted[node.name]):
            y = max(free_from, wanted[node.name])
            boxes[node.name], free_from = Box(node, 2 + column * _COLUMN, y, _BOX_WIDTH), y + _ROW
    edges = [_curve(box, boxes[child]) for box in boxes.values() for child in box.node.children]
    return Picture(boxes, edges)


def _curve(parent: Box, child: Box) -> str:
    start, end = parent.x + parent.width, parent.x + _COLUMN
    bend = (start + end) // 2
    return f"M{start} {parent.middle}C{bend} {parent.middle} {bend} {child.middle} {end} {child.middle}H{child.x}"


def _as_outline(ordered: Sequence[Node], width: int, across: int) -> Picture:
    """Children indented under their parents. One with several parents is repeated, without what is below it."""
    by_name, picture, y = {node.name: node for node in ordered}, Picture({}, []), 2
    stack: list[tuple[list[Node], Box | None]] = [([node], None) for node in reversed(ordered) if not node.parents]
    while stack:
        row, parent = stack.pop()
        left = min(parent.x + _INDENT, width - across * _NARROWEST_BOX) if parent else 2
        column = (width + _GAP - left) // across
        for place, node in enumerate(row):
            box = Box(node, left + place * column, y, column - _GAP)
            if parent:
                trunk = f"M{left - 10} {parent.y + _BOX_HEIGHT}"
                branch = f"V{y - 12}q0 6 6 6H{box.x + 11}q6 0 6 6" if place else f"V{box.middle - 7}q0 7 7 7H{left}"
                picture.edges.append(trunk + branch)
            if node.name in picture.boxes:
                picture.repeats.append(box)
                continue
            picture.boxes[node.name] = box
            children = [by_name[name] for name in sorted(node.children, key=_as_counted)]
            leaves = [child for child in children if not child.children]
            rows = [leaves[start : start + across] for start in range(0, len(leaves), across)]
            stack += [(below, box) for below in reversed(rows + [[child] for child in children if child.children])]
        y += _ROW
    return picture


def _add_tallies(picture: Picture, overlaps: Sequence[Overlap]) -> None:
    """Where arcs would tangle, each community says how many of its people are also on another roster."""
    shared = Counter[str]()
    for overlap in overlaps:
        shared.update(dict.fromkeys(overlap.communities, overlap.people))
    boxes = (box for name, box in picture.boxes.items() if name in shared)
    picture.arcs += [Arc("", box.x + box.width - 22, box.y + _BOX_HEIGHT - 2, shared[box.node.name]) for box in boxes]


def _add_arcs(picture: Picture, pairs: Sequence[tuple[tuple[str, str], int]], step: int) -> None:
    boxes = picture.boxes
    ends = [(boxes[one], boxes[other], people) for (one, other), people in pairs if one in boxes and other in boxes]
    for place, (one, other, people) in enumerate(sorted(ends, key=lambda end: abs(end[0].y - end[1].y))):
        top, bottom, edge, reach = *sorted((one.middle, other.middle)), one.x + one.width, 20 + place * step
        path = f"M{edge} {top}h{reach - 12}q12 0 12 12V{bottom - 12}q0 12 -12 12H{edge}"
        y = (top + bottom) // 2
        while any(abs(arc.y - y) < 22 and abs(arc.x - edge - reach) < 40 for arc in picture.arcs):
            y += 22
        picture.arcs.append(Arc(path, edge + reach, y, people))
