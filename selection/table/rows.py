"""Between the solver's points and a table's compact rows."""

from collections.abc import Iterable, Sequence

import numpy as np

from selection.table.layout import Row
from selection.table.model import Integers


def row_after(previous: Integers, point: Integers, weight: int) -> Row:
    changed = np.flatnonzero(point != previous)
    return [weight, *np.column_stack([changed, point[changed]]).ravel().tolist()]


def rows_of(points: Integers, weights: Iterable[int]) -> list[Row]:
    rows, previous = [], np.zeros(points.shape[1], np.int64)
    for point, weight in zip(points, weights, strict=True):
        if weight > 0:
            rows.append(row_after(previous, point, weight))
            previous = point
    return rows


def points_of(rows: Sequence[Row], cells: int) -> Integers:
    points = np.zeros((len(rows), cells), np.int64)
    for index, row in enumerate(rows):
        if index:
            points[index] = points[index - 1]
        points[index, np.array(row[1::2], np.int64)] = row[2::2]
    return points
