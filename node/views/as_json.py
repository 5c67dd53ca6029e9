"""The one place where what a node shows becomes JSON: in English, with the keys that its fields are named."""

from dataclasses import field, fields, is_dataclass
from typing import Any

from protocol.words.findings import Date, Finding, Paragraph, Span
from selection.guarantees import Guarantees


def for_pages() -> Any:
    """Declares a field that JSON leaves out, since every key there is a promise."""
    return field(metadata={"json": False})


def as_json(value: object) -> Any:
    match value:
        case Finding() | Paragraph() | Date() | Span():
            return str(value)
        case Guarantees():
            return list(value.sentences())
        case dict():
            return {key: as_json(one) for key, one in value.items()}
        case list() | tuple():
            return list(map(as_json, value))
    if is_dataclass(value):
        shown = (one.name for one in fields(value) if one.metadata.get("json", True))
        return {name.rstrip("_"): as_json(getattr(value, name)) for name in shown}
    return value
