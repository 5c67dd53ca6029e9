"""What a row says in passing, which the steward should know of."""

import re
from itertools import compress

from node.lists.columns.grid import Columns
from node.lists.rows.statuses import stated
from node.lists.words.answers import LAPSED, status_of
from node.roster.details.decimals import is_rounded
from node.roster.people import People
from node.roster.remarks import RemarkKind
from node.roster.statuses import INELIGIBLE

_COUPLE = re.compile(r" (?:&|\+|and|und|et) ")
_ASIDE = re.compile(r"(?:\(| [-\u2013] )([^\W\d][^()\d]{1,30})[\d ./-]{0,12}\)?$|(\u2020)")
_GONE = re.compile(r"\b(deceased|died|passed away|resigned|moved away|no longer a member|verstorben|décédée?)\b", re.I)


def read_asides(people: People) -> None:
    """As in "Ann Example (deceased)"."""
    joined = "".join(people.names)
    if not any(mark in joined for mark in ("(", "\u2020", "\u2013", " - ")):
        return
    for index, name in enumerate(people.names):
        if aside := _ASIDE.search(name):
            status = INELIGIBLE if aside[2] else status_of(aside[1])
            if status in (LAPSED, INELIGIBLE):
                people.names[index] = name.replace(aside[0], "").strip() or name
                people.statuses[index] = stated(status, RemarkKind.NAME_IS_MARKED.of(aside[0].strip()))


def warn_of_oddities(people: People, batch: list[list[str]], columns: Columns) -> None:
    warnings = people.warnings
    width = columns.width
    if not columns.is_list and 0 < width < max(map(len, batch), default=0):
        warnings += [
            people.remark(index, RemarkKind.SPILLS.of())
            for index, row in enumerate(batch)
            if "".join(row[width:]).strip()
        ]
    for values in (people.phones, people.numbers):
        if "E+" in "".join(values).upper():
            for index in compress(range(len(values)), map(is_rounded, values)):
                warnings.append(people.remark(index, RemarkKind.ROUNDED.of(values[index])))
    if _COUPLE.search("\n".join(people.names)):
        couples = compress(range(len(people)), map(_COUPLE.search, people.names))
        warnings += [people.remark(index, RemarkKind.COUPLE.of()) for index in couples]
    for at in columns.remarks:
        for index, row in enumerate(batch):
            if row[at] and _GONE.search(row[at]):
                warnings.append(people.remark(index, RemarkKind.NOTE.of(row[at][:60])))
