"""Where a federation's nodes and edges go in a picture: in columns for a wide screen, as an outline for a phone."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from statistics import mean
from typing import Any

_BOX_HEIGHT = 52
_ROW = 64
_BOX_WIDTH, _COLUMN = 216, 288
_MOST_COLUMNS = 5
_PHONE_WIDTH, _INDENT, _NARROWEST_BOX = 330, 18, 150
_MOST_ARCS = 6
_LETTER_WIDTH = 8.2

Node = Mapping[str, Any]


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
        name, room = str(self.node["name"]), int((self.width - 40) / _LETTER_WIDTH)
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


def shared_pairs(overlaps: Sequence[Mapping[str, Any]]) -> list[tuple[tuple[str, str], int]]:
    """How many people each two communities have in common, the largest first."""
    pairs = Counter[tuple[str, str]]()
    for overlap in overlaps:
        for pair in combinations(sorted(overlap["communities"]), 2):
            pairs[pair] += overlap["people"]
    return pairs.most_common()


def pictures(nodes: Sequence[Node], pairs: Sequence[tuple[tuple[str, str], int]]) -> dict[str, Picture | None]:
    """`wide` is None for a federation too deep to fit across a screen."""
    ordered = _parents_first(nodes)
    wide, narrow = _in_columns(ordered), _as_outline(ordered, _PHONE_WIDTH - (68 if pairs else 0))
    if wide:
        _add_arcs(wide, pairs[:_MOST_ARCS], step=26)
    _add_arcs(narrow, pairs[: _MOST_ARCS // 2], step=16)
    return {"wide": wide, "narrow": narrow}


def _parents_first(nodes: Sequence[Node]) -> list[Node]:
    """Depth first, with a child of several parents under the last of them."""
    by_name = {node["name"]: node for node in nodes}
    unplaced_parents = {node["name"]: len(node["parents"]) for node in nodes}
    stack, ordered = [node for node in reversed(nodes) if not node["parents"]], []
    while stack:
        ordered.append(node := stack.pop())
        # Shared children come off the stack first, which keeps them near their other parents.
        for child in sorted(node["children"], key=lambda name: (-len(by_name[name]["parents"]), name), reverse=True):
            unplaced_parents[child] -= 1
            if not unplaced_parents[child]:
                stack.append(by_name[child])
    return ordered


def _in_columns(ordered: Sequence[Node]) -> Picture | None:
    depth: dict[str, int] = {}
    for node in ordered:
        depth[node["name"]] = max((depth[parent] + 1 for parent in node["parents"]), default=0)
    last = max(depth.values())
    if last >= _MOST_COLUMNS:
        return None
    leaves = [node for node in ordered if not node["children"]]
    boxes = {node["name"]: Box(node, 2 + last * _COLUMN, 2 + row * _ROW, _BOX_WIDTH) for row, node in enumerate(leaves)}
    for column in reversed(range(last)):
        parents = [node for node in ordered if node["children"] and depth[node["name"]] == column]
        wanted = {node["name"]: round(mean(boxes[child].y for child in node["children"])) for node in parents}
        free_from = 0
        for node in sorted(parents, key=lambda node: wanted[node["name"]]):
            y = max(free_from, wanted[node["name"]])
            boxes[node["name"]], free_from = Box(node, 2 + column * _COLUMN, y, _BOX_WIDTH), y + _ROW
    edges = [_curve(box, boxes[child]) for box in boxes.values() for child in box.node["children"]]
    return Picture(boxes, edges)


def _curve(parent: Box, child: Box) -> str:
    start, end = parent.x + parent.width, parent.x + _COLUMN
    bend = (start + end) // 2
    return f"M{start} {parent.middle}C{bend} {parent.middle} {bend} {child.middle} {end} {child.middle}H{child.x}"


def _as_outline(ordered: Sequence[Node], width: int) -> Picture:
    """Children indented under their parents. One with several parents is repeated, without what is below it."""
    by_name = {node["name"]: node for node in ordered}
    picture = Picture({}, [])
    stack: list[tuple[Node, Box | None]] = [(node, None) for node in reversed(ordered) if not node["parents"]]
    while stack:
        node, parent = stack.pop()
        x = min(parent.x + _INDENT, width - _NARROWEST_BOX) if parent else 2
        box = Box(node, x, 2 + len(picture.drawn) * _ROW, width - x)
        if parent:
            picture.edges.append(f"M{x - 10} {parent.y + _BOX_HEIGHT}V{box.middle - 7}q0 7 7 7H{x}")
        if node["name"] in picture.boxes:
            picture.repeats.append(box)
        else:
            picture.boxes[node["name"]] = box
            stack += [(by_name[child], box) for child in reversed(node["children"])]
    return picture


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
