"""Whether a member is in the draw."""

import re
from unicodedata import normalize

from selection.errors import Refusal

ACTIVE, PENDING, INELIGIBLE, OPTED_OUT = STATUSES = ("active", "pending", "ineligible", "opted-out")


def status_word(cell: str) -> str:
    return re.sub(r"[\s_.-]", "", normalize("NFKC", cell).casefold())


def checked_status(text: str) -> str:
    for status in STATUSES:
        if status_word(text) == status_word(status):
            return status
    raise Refusal(f"There is no status called {text!r}. Choose from {', '.join(STATUSES)}.")


def strictest(*statuses: str) -> str:
    return max(statuses, key=STATUSES.index)
