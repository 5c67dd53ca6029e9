"""Phone and member numbers that a spreadsheet took for quantities."""

import re
from decimal import Decimal

_WITH_POINT = re.compile(r"(\+?[0-9]{6,}|[1-9][0-9]*(?=[.,]00?$))[.,]0+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3}){2,}(?:\.0+)?")
_SCIENTIFIC = re.compile(r"([1-9](?:[.,][0-9]+|(?=E\+)))E\+?([0-9]{1,2})", re.I)


def undo_decimal(text: str) -> str:
    """7700900123 for 7700900123.0, 7,700,900,123 or 7.700900123E+09. Any other text stays as it is."""
    if "." not in text and "," not in text:
        return text
    if whole := _WITH_POINT.fullmatch(text):
        return whole[1]
    if _GROUPED.fullmatch(text):
        return text.partition(".")[0].replace(",", "")
    if parts := _SCIENTIFIC.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        if len(parts[1]) - 2 >= int(parts[2]) and value == int(value):
            return str(int(value))
    return text


def undo_decimals(texts: list[str]) -> list[str]:
    joined = "".join(texts)
    return list(map(undo_decimal, texts)) if "." in joined or "," in joined else texts


def is_rounded(text: str) -> bool:
    """Whether digits were lost, as in 7.7009E+09, which many different numbers become."""
    return bool(_SCIENTIFIC.fullmatch(undo_decimal(text)))
