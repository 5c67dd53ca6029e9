"""What `check.html` asks of Python."""

from pyodide.ffi import JsBuffer

from node.web.checking import check_record
from node.web.markup import filled
from node.words.languages import Choice, best_language
from protocol.words.findings import finding_of
from selection.errors import Refusal


def verdict(record: JsBuffer, member: str, language: str) -> str:
    """As HTML."""
    facts: dict[str, object]
    try:
        facts = {"checked": check_record(record.to_bytes(), member), "problem": None}
    except Refusal as refusal:
        facts = {"problem": finding_of(refusal)}
    return filled(Choice(best_language(language)), "parts/verdict.html", facts)
