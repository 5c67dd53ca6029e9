"""Recipients pasted from a mail program: `Lee, Ann <ann@example.org>; Bo Sample <bo@example.org>`."""

import re
from collections.abc import Iterator
from email.errors import HeaderParseError
from email.header import decode_header, make_header

from node.lists.words.headings import header_strength
from node.lists.words.labels import is_like_a_name

_LABEL = re.compile(r"\s*(to|b?cc|from|an|von|à|cci|para|de|aan|till|кому|копия|宛先|收件人)\s?[:\uff1a]\s*", re.I)
_OTHER_LABEL = re.compile(r"\s*(subject|sent|date|betreff|gesendet|objet|asunto)\s?:", re.I)
_PART = r"""[^\s@<>,;:"()\[\]]"""
# An address, with the brackets round it, or with a name in brackets after it.
_ADDRESS = re.compile(
    rf"[<(\[] ?(?:mailto:)?(?P<within>{_PART}{{1,99}}@{_PART}{{1,200}}) ?(?:<mailto:[^<>]{{1,300}}> ?)?[>)\]]"
    rf"|(?<!{_PART})(?P<bare>{_PART}{{1,99}}@{_PART}{{1,200}})"
    rf"""(?!{_PART}|"? ?[<(\[](?:mailto:)?{_PART}{{1,99}}@)(?: \((?P<after>[^()@]{{1,99}})\))?"""
)
_SAMPLE_BYTES = 1 << 14
_ALREADY_PLAIN = re.compile(r"\w[\w .,'-]* <[\w.+-]+@[\w.-]+>")
_QUOTED = re.compile(r'"[^"]*"')


def are_recipients(content: bytes) -> bool:
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    if len(content) > _SAMPLE_BYTES:
        sample = sample[: max(map(sample.rfind, ",; \n"))]
    lines = [line for line in sample.splitlines() if line.strip() and not _OTHER_LABEL.match(line)]
    if not lines or any(header_strength(re.split(r"[,;\t|]", line)[:50]) > 1 for line in lines[:5]):
        return False
    if "@" not in sample:  # Outlook copies only the names of people in its address book.
        parts = [part.strip() for part in _unlabelled(_with_semicolons(lines[0])).split(";") if part.strip()]
        return len(lines) == 1 and len(parts) > 1 and all(" " in part and is_like_a_name(part) for part in parts)
    besides = _ADDRESS.sub("", "\n".join(_unlabelled(line) for line in lines if "@" in line))
    if "\t" in besides.replace("\n\t", "") or re.search(r"\d[\d ()-]{6}", besides):
        return False  # A table, with phone numbers.
    found = [list(_ADDRESS.finditer(line)) for line in lines]
    named = sum(
        bool(match["after"] or (match["within"] and line[: match.start()].rstrip()[-1:] not in ",;"))
        for line, matches in zip(lines, found, strict=True)
        for match in matches
    )
    ends = [line[matches[-1].end() :].strip(" ,;\"'") for line, matches in zip(lines, found, strict=True) if matches]
    is_from_a_mail = _LABEL.match(lines[0]) or any(line[0].isspace() for line in lines[1:])
    if max(map(len, found)) < 2 and 2 * sum(map(bool, ends)) > len(ends) and not is_from_a_mail:
        return False  # A table, with more columns after the address.
    if len(lines) == 1 and len(found[0]) > 1 and not named:
        return bool(_LABEL.match(lines[0])) or not re.search(r"\w", besides)
    return 3 * named >= sum(map(len, found)) > 0 or bool(_LABEL.match(lines[0]) and found[0])


def recipients(text: str) -> Iterator[str]:
    """Each as `Name <address>`, an address or a name. An empty line stays one."""
    lines = ["" if _OTHER_LABEL.match(line) else line for line in text.splitlines()]
    if "@" not in text:
        lines = list(map(_with_semicolons, lines))
    is_wrapped = any(line.count("@") > 1 or re.search(r">[;,] *[\w\"]", line) for line in lines)
    carried = ""
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if not carried and _ALREADY_PLAIN.fullmatch(line):
            yield line
            continue
        line, carried = f"{carried} {_unlabelled(line)}".strip(), ""
        end = 0
        for match in _ADDRESS.finditer(line):
            *others, name = _names(line[end : match.start()])
            yield from others
            address, end = (match["within"] or match["bare"]).strip("'"), match.end()
            name = match["after"] or name
            yield f"{name} <{address}>" if name and "@" not in name else address
        rest = line[end:]
        if is_wrapped and end and following.strip() and not _LABEL.match(following) and len(rest) < 1000:
            carried = rest
        elif names := [name for name in _names(rest) if name]:
            yield from names
        elif not end:
            yield ""


def _with_semicolons(names: str) -> str:
    """One comma may be that of "Lee, Ann"."""
    return names.replace(",", ";") if ";" not in names and names.count(",") > 1 else names


def _unlabelled(line: str) -> str:
    return line[label.end() :] if (label := _LABEL.match(line)) else line


def _names(text: str) -> list[str]:
    """The names between two addresses. The last, which may be empty, belongs to the second address."""
    masked = _QUOTED.sub(lambda quoted: quoted[0].replace(";", "\0").replace(",", "\1"), text)
    *others, last = (part.strip(" ,") for part in masked.split(";"))
    if masked.rstrip().endswith(","):
        others, last = [*others, last], ""
    return [_unquoted(name) for name in [*filter(None, others), last]]


def _unquoted(name: str) -> str:
    name = name.replace("\0", ";").replace("\1", ",").replace('\\"', "").replace('"', "").strip(" :-")
    if name.startswith("'") and name.endswith("'"):
        name = name[1:-1]
    try:
        return str(make_header(decode_header(name))) if "=?" in name else name
    except (HeaderParseError, LookupError, ValueError):
        return name
