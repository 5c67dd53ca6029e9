"""Reading a JSON file that a person may have typed."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from selection import Refusal


def read_json(path: Path) -> object:
    """Refuses with messages that leave naming the file to the caller."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise Refusal(f"It cannot be read ({error.strerror}). Check the path.") from None
    try:
        return json.loads(content.decode(json.detect_encoding(content)), object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Refusal(f"Line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Refusal(f"It is not valid JSON ({error.msg.removesuffix(' at')} at {place}). Correct it there.") from None
    except (RecursionError, ValueError):
        raise Refusal("It nests too deeply or holds an enormous number. Check that it is the right file.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Refusal(f"The key {repeated!r} appears twice in one object. Keep one, or rename the other.")
    return result
