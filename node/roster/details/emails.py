"""What an email address is, and which mailbox it leads to. Plain ones are spared `email-validator`, which is slow."""

import re
from collections.abc import Sequence
from functools import lru_cache

_LOCAL = r"[a-z0-9_+'-]+(?:\.[a-z0-9_+'-]+)*"
_PLAIN = _LOCAL + r"@(?:[a-z0-9]+(?:-[a-z0-9]+)*\.)+[a-z]+"
_PLAIN_LOCAL, _PLAIN_ADDRESS = re.compile(_LOCAL), re.compile(_PLAIN)
_OTHER_LINE = re.compile(rf"\n(?!{_PLAIN}\n|\n|\Z)")
# Up to this length, no part of a plain address can be too long.
_SHORT = 65
# One service, which ignores full stops before the @.
_GMAIL = ("gmail.com", "googlemail.com")


def are_plain_addresses(addresses: Sequence[str]) -> bool:
    """True only if each is empty, or an address in lower case. False says nothing of any one of them."""
    return max(map(len, addresses), default=0) <= _SHORT and not _OTHER_LINE.search("\n".join(["", *addresses, ""]))


def is_address(text: str) -> bool:
    """For text in lower case."""
    if len(text) <= _SHORT and _PLAIN_ADDRESS.fullmatch(text):
        return True
    local, _, domain = text.rpartition("@")
    if not local or "." not in domain:
        return False
    if len(text) <= _SHORT and _PLAIN_LOCAL.fullmatch(local):
        return 0 < len(ascii_domain(domain)) <= 253 - len(local)
    return bool(_checked_domain(local, domain))


def mailbox(address: str) -> str:
    """The address without its plus tag, and with one spelling of its domain."""
    if not _may_be_alias(address):
        return address
    local, _, domain = address.rpartition("@")
    local = local.partition("+")[0] or local
    if domain in _GMAIL:
        return f"{local.replace('.', '')}@{_GMAIL[0]}"
    return f"{local}@{domain if domain.isascii() else ascii_domain(domain) or domain}"


def mailboxes(addresses: Sequence[str]) -> Sequence[str]:
    """`mailbox` for many. If none needs a look, the very sequence that was given."""
    return list(map(mailbox, addresses)) if _may_be_alias("".join(addresses)) else addresses


def _may_be_alias(text: str) -> bool:
    return "+" in text or "@gmail." in text or "@googlemail." in text or not text.isascii()


@lru_cache(maxsize=4096)
def ascii_domain(domain: str) -> str:
    return _checked_domain("a", domain)


def _checked_domain(local: str, domain: str) -> str:
    """The domain in ASCII, or nothing if the library finds fault with the address."""
    from email_validator import SPECIAL_USE_DOMAIN_NAMES, EmailNotValidError, validate_email

    # It refuses .invalid, .test and the like, which made-up rosters are meant to use.
    disguise = "x" if domain.rpartition(".")[2] in SPECIAL_USE_DOMAIN_NAMES else ""
    try:
        checked = validate_email(f"{local}@{domain}{disguise}", check_deliverability=False)
    except EmailNotValidError:
        return ""
    return checked.ascii_domain.removesuffix(disguise)
