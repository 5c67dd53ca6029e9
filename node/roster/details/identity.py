"""Details in their normal form, and the identifiers that are made from them.

Identifiers are hashed into ids, so these rules are part of the stored format. A member keeps theirs when the rules for
comparing details get better, or the country changes.
"""

import re
import unicodedata

from node.roster.details.decimals import is_rounded, undo_decimal
from node.roster.details.emails import is_address, mailbox
from node.roster.details.phones import phone_key

IDENTIFYING = ("email", "phone", "number")  # In order of preference.
MAX_DETAIL_LENGTH = 300

_NAMED_EMAIL = re.compile(r"([^<>@]*)<([^<>]*)>[,;]?")
# The joiners U+200C and U+200D stay: Persian and Indic names are spelled with them.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|"  # A terminal's colours, in text copied from one.
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ud800-\udfff\ufeff]"
)
_AFTER_A_NAME = re.compile(r"(?i:jn?r|sn?r|esq|ph\.?d|[bm]sc)\.?|([A-Z]\.?){2,4}")
_ACCENTS = re.compile("[\u0300-\u036f]")


def tidy(text: str) -> str:
    """One line, single-spaced, with nothing invisible in it."""
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def name_key(name: str) -> str:
    """A name without its case, accents and full stops, and with "Last, First" turned round."""
    return name_keys([tidy(name)])[0]


def name_keys(names: list[str]) -> list[str]:
    """`name_key` for many tidy names, far faster than one by one."""
    joined = "\n".join([*names, ""])
    if not joined.isascii():
        joined = _ACCENTS.sub("", unicodedata.normalize("NFKD", joined)).replace("\u2019", "'")
    keys = joined.casefold().split("\n")[:-1]
    if "," in joined or "." in joined:
        return [_unpunctuated(key) if "," in key or "." in key else key for key in keys]
    return keys


def _unpunctuated(key: str) -> str:
    last, _, first = key.partition(",")
    return " ".join(f"{first} {last}".replace(".", " ").replace(",", " ").split()) or key


def as_spoken(name: str) -> str:
    """As "Ann Lee" for "Lee, Ann". "Ann Lee, Jr." and "Ann Lee, MBE" stay as they are."""
    last, _, first = (part.strip() for part in name.partition(","))
    is_suffix = _AFTER_A_NAME.fullmatch(first) and not last.isupper()
    return f"{first} {last}" if first and last and "," not in first and not is_suffix else name


def split_address(text: str) -> tuple[str, str]:
    """The name and the normalised address in `Ann <ann@example.org>` or a bare address. Both empty for other text."""
    name = ""
    if named := _NAMED_EMAIL.fullmatch(text):
        name, text = named[1].strip(' "'), named[2]
    address = re.sub(" ?@ ?", "@", text.lower().removeprefix("mailto:").strip(" ,;"))
    return (name, address) if is_address(address) else ("", "")


def number_key(number: str) -> str:
    """Spreadsheets drop leading zeros, so 007, 7 and 7.0 are one member number. Empty for one that they rounded."""
    if not number.isdigit() and is_rounded(number := undo_decimal(number)):
        return ""
    key = number.casefold().replace(" ", "")
    return (key.lstrip("0") or "0") if key.isdigit() else key


def identify(email: str, phone: str, number: str, *, by: str | None = None, number_scope: str | None = None) -> str:
    """The identifier from the preferred detail that is there, or from `by` alone. Empty if there is none."""
    if email and by in (None, "email"):
        return f"email:{email}"
    if phone and by in (None, "phone") and (key := phone_key(phone)):
        return f"phone:{key}"
    if number and by in (None, "number") and (key := number_key(number)):
        return shared_number(key, number_scope) if number_scope else f"number:{key}"
    return ""


def matching_details(identifier: str, email: str, national_number: str) -> tuple[str, ...]:
    """What can show that an entry on another roster is this person.

    A phone number goes without its calling code, which the other roster may not know.
    """
    details: tuple[str, ...] = (f"email:{mailbox(email)}",) if email else ()
    if national_number:
        details += (f"phone:{national_number}",)
    if not identifier.startswith("shared-number:"):
        return details
    kind, scope, key = identifier.split(":", 2)  # Release 1.0.0 made identifiers from decimals too.
    return details if is_rounded(key) else (*details, f"{kind}:{scope}:{undo_decimal(key)}")


def shared_number(key: str, number_scope: str) -> str:
    return f"shared-number:{tidy(number_scope).casefold().replace(':', '-')}:{key}"


def confine(identifier: str, scope: str) -> str:
    """Tie a community's own member number to that community, so that it matches nobody elsewhere."""
    return f"number:{scope}:{identifier[7:]}" if identifier.startswith("number:") else identifier


def name_identifier(key: str, scope: str, namesake: int) -> str:
    """For someone with only a name. Those who have the same one are counted from 1."""
    return f"name:{scope}:{namesake}:{key}"


def kind_of(identifier: str) -> str:
    """Which detail an identifier was made from: email, phone, number or name."""
    return identifier.partition(":")[0].removeprefix("shared-") or "name"


def number_scope_of(identifier: str) -> str | None:
    kind, _, rest = identifier.partition(":")
    return rest.partition(":")[0] if kind == "shared-number" else None
