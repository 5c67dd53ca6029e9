"""What each stored setting may hold. Rot can leave JSON that is valid, and no part of a node should meet it later."""

import json
import re
from base64 import b64decode, b64encode
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from protocol.ledger.envelope import LATEST_CLOCK

# It answers False, or raises what `fits` catches.
_Shape = Callable[[Any], object]


def _typed(kind: type) -> _Shape:
    return lambda value: type(value) is kind


def _written(pattern: str) -> _Shape:
    return re.compile(pattern, re.ASCII).fullmatch


def _optional(shape: _Shape) -> _Shape:
    return lambda value: value is None or shape(value)


def _each(shape: _Shape) -> _Shape:
    return lambda value: type(value) is list and all(map(shape, value))


def _row(*shapes: _Shape) -> _Shape:
    return lambda value: type(value) is list and all(shape(one) for shape, one in zip(shapes, value, strict=True))


def _keyed(key: _Shape, shape: _Shape) -> _Shape:
    return lambda value: type(value) is dict and all(key(name) and shape(one) for name, one in value.items())


def _some_of(**shapes: _Shape) -> _Shape:
    """Each of these has a default."""
    return lambda value: type(value) is dict and all(shapes[name](one) for name, one in value.items())


def _all_of(**shapes: _Shape) -> _Shape:
    return lambda value: _some_of(**shapes)(value) and len(value) == len(shapes)


def _whole(least: int, most: int) -> _Shape:
    return lambda value: type(value) is int and least <= value <= most


def _seconds(value: Any) -> bool:
    """A moment or a length of time that can still be shown as a date."""
    return type(value) in (int, float) and 0 <= value <= LATEST_CLOCK


def _url(value: Any) -> bool:
    return type(value) is str and (not value or urlsplit(value).scheme in ("http", "https"))


_TEXT, _FLAG, _COUNT, _HEX = _typed(str), _typed(bool), _whole(0, 2**53), _written("([0-9a-f]{2})*")
_TEXTS, _HEXES, _PLACE = _each(_TEXT), _each(_HEX), _row(_written(r"[!-~]+"), _whole(0, 65535))
_WAIT = _all_of(way=_written("pages|parent|steward"), seconds=_seconds, counted_to=_seconds, address=_optional(_url))

SHAPES: dict[str, _Shape] = {
    "accounts": _keyed(_TEXT, _seconds),
    "announce": _TEXTS,
    "app_url": _url,
    "asking": _some_of(language=_TEXT, answer_within=_optional(_seconds), time_zone=_optional(_TEXT)),
    "backed up": _all_of(at=_seconds, state=_typed(list)),
    "bound": _TEXTS,
    "country": _written("([A-Z]{2})?"),
    "invite addresses": _keyed(_HEX, _TEXTS),
    "judged": _keyed(_HEX, _each(_COUNT)),
    "listen": _TEXTS,
    "lodging": _some_of(
        draw=_HEX,
        parent=_HEX,
        address=_url,
        has_given_links=_FLAG,
        former=_HEXES,
        moves=_COUNT,
        taken=_keyed(_HEX, _COUNT),
        shown=_keyed(_HEX, _HEXES),
        digests=_HEXES,
        earlier=_keyed(_HEX, _HEXES),
    ),
    "mail": _some_of(
        server=_written(r"(smtps?://[!-~]+:[0-9]{1,5})?"),
        sender=_TEXT,
        user=_TEXT,
        password=_TEXT,
        automatic=_FLAG,
        reminder=_FLAG,
    ),
    "mail_retries": _keyed(_TEXT, _row(_whole(1, 2**24), _seconds)),
    "member_url": _optional(_url),
    "moves": _COUNT,
    "offers": _keyed(_HEX, _url),
    "pages": _some_of(
        key=_written("[0-9a-f]{40}"),
        steward=_PLACE,
        members=_PLACE,
        members_on=_FLAG,
        sign_ups=_FLAG,
        member_url=_written("(https?://[!-~]+)?"),  # Release 1.0.0 took brackets that hold no IPv6 address.
        tls_cert=_TEXT,
        tls_key=_TEXT,
    ),
    "pages_opened": _row(_url, _each(_row(_COUNT, _COUNT))),
    "paid": lambda value: type(value) is str and b64encode(b64decode(value)).decode() == value,
    "probes": _COUNT,
    "recovering": _FLAG,
    "relay": _written("auto|on|off"),
    "told of parting": _HEXES,
    "waits": _each(_row(_seconds, _WAIT)),
}


def fits(name: str, stored: str) -> bool:
    """A setting that a later release added is never read here."""
    try:
        return name not in SHAPES or bool(SHAPES[name](json.loads(stored)))
    except (ValueError, TypeError, LookupError, RecursionError):
        return False
