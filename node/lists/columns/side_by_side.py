"""Several people to a row: a list laid out in halves to fit a page, or a household's two members."""

from itertools import pairwise

from node.lists.columns.contents import is_address, is_full_name, is_phone, is_words, mostly
from node.lists.columns.grid import Columns
from node.lists.kinds import Cited, ListKind
from node.lists.layout import Layout, UnclearLayout, check_choice, column_letter
from node.lists.words.headings import LOOSE, OF_SOMEONE_ELSE, meaning
from node.lists.words.spelling import words_of
from protocol.words.findings import Obstacle, found

_MOST_TABLES = 50  # Each takes a pass over the file.


def find_spans(whole: Columns, above: list[str], layout: Layout, names_chosen: bool) -> list[range]:
    """The columns of each table to read. Empty if the file is one table."""
    check_choice(layout.side_by_side, ("yes", "no"), "side_by_side")
    headed = any(meaning(heading)[0] for heading in whole.headers)
    kinds = [meaning(heading) for heading in whole.headers] if headed else [(_kind(cells), 0) for cells in whole.cells]
    anchors = _anchors(kinds, whole, headed)
    if are_loose := headed and len(anchors) < 2:
        kinds = [("name", at) if _is_named(whole, at) else kind for at, kind in enumerate(kinds)]
        anchors = [at for at, (role, _) in enumerate(kinds) if role == "name"]
    if len(anchors) < 2 or (not headed and names_chosen and layout.side_by_side is None):
        return []
    lead = 0  # Columns that come before the names in every table, such as a number.
    gap = min(after - before for before, after in pairwise([-1, *anchors]))
    while lead + 1 < gap and len({_likeness(whole, kinds, at - lead - 1) for at in anchors}) == 1:
        lead += 1
    spans = [range(*ends) for ends in pairwise([0, *(at - lead for at in anchors[1:]), len(kinds)])]
    details = [{kinds[at][0] for at in span} & {"name", "first", "last", "email", "phone"} for span in spans]
    has_contacts = bool(details[0] & {"email", "phone"})
    are_alike = all(other == details[0] for other in details)
    if layout.side_by_side is None and not (are_alike and has_contacts if are_loose else headed or are_alike):
        return []  # Such as a name, an address and a town.
    are_headed_alike = headed and len({whole.headers[at] for at in anchors}) == 1
    is_sure = are_alike and not are_loose and (has_contacts or are_headed_alike)
    answer = layout.side_by_side
    if answer is None and OF_SOMEONE_ELSE.found_in(" ".join(above[spans[1].start :])):
        answer = "no"
    places = Cited(map(column_letter, anchors[:6]), " and ")
    if answer is None and not is_sure:
        raise UnclearLayout(ListKind.SEVERAL_TO_A_ROW, "side_by_side", columns=places)
    if answer != "no" and len(spans) > _MOST_TABLES:
        raise Obstacle(ListKind.TOO_MANY_TO_A_ROW, most=_MOST_TABLES)
    if answer == "no" and not headed:
        return []
    whole.notes.append(found(ListKind.FIRST_SIDE_READ if answer == "no" else ListKind.ALL_SIDES_READ, columns=places))
    if answer == "no" and not are_alike:
        return []
    return spans[:1] if answer == "no" else spans


def _is_named(whole: Columns, at: int) -> bool:
    """Under any heading for names, such as "Adult 2 name"."""
    heading = whole.headers[at]
    is_headed = meaning(heading)[0] == "name" or (not meaning(heading)[0] and "name" in words_of(heading))
    return is_headed and not OF_SOMEONE_ELSE.found_in(heading) and mostly(is_full_name, whole.cells[at])


def _kind(cells: list[str]) -> str:
    tests = {"email": is_address, "phone": is_phone, "name": is_full_name, "first": is_words, "counter": str.isdigit}
    return next((kind for kind, test in tests.items() if mostly(test, cells)), "")


def _likeness(whole: Columns, kinds: list[tuple[str, int]], at: int) -> object:
    return kinds[at] if kinds[at][0] else whole.headers[at].casefold()


def _anchors(kinds: list[tuple[str, int]], whole: Columns, headed: bool) -> list[int]:
    """The columns with which one person's details start again."""
    if not headed:
        return [at for at, (role, _) in enumerate(kinds) if role == "name"]
    for wanted in ("name", "first", "last", "email"):
        places = [at for at, (role, rank) in enumerate(kinds) if role == wanted and rank < LOOSE]
        places = [at for at in places if mostly(is_address if wanted == "email" else is_words, whole.cells[at])]
        if places:
            # "Email 2" is a second address, and "Surname 2" a second surname.
            same = whole.headers if wanted in ("email", "last") else kinds
            return [at for at in places if same[at] == same[places[0]]]
    return []


def counterpart(at: int, spans: list[range], span: range | None) -> int:
    """The column of this table that stands where column `at` does in its own."""
    home = next((other for other in spans if at in other), None)
    moved = at if home is None or span is None else at - home.start + span.start
    return moved if span and moved in span else at


def share_between(tables: list[Columns]) -> None:
    """In "Name 1, Name 2, Email, Status" the address and the status are the household's."""
    for columns in tables:
        for other in tables:
            for role in other.roles.keys() & {"email", "phone", "last"} - columns.roles.keys():
                if role != "last" or "first" in columns.roles:
                    columns.roles[role] = other.roles[role]
                    columns.name_parts += [other.roles[role]] if role == "last" else []
            if not columns.questions:
                columns.questions = other.questions
