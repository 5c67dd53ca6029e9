"""Templates to HTML, in one language. Everything is escaped, and no template marks anything as safe."""

from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from types import CodeType
from urllib.parse import urlencode

from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined, pass_eval_context
from jinja2.bccache import Bucket

from node.web.pictures import figures
from node.words.languages import LANGUAGES, Choice, own_name, tag_of
from node.words.speaker import countries, speaker, tamed
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Names, Paragraph, Quote, Span, name

TEMPLATES = Path(__file__).with_name("templates")


def address(choice: Choice, path: str, /, **query: object) -> str:
    """One of our own, which keeps a language that was chosen."""
    query |= {"lang": choice.language} if choice.is_in_links else {}
    return f"{path}{'&' if '?' in path else '?'}{urlencode(query)}" if query else path


class _Compiled(BytecodeCache):
    """A template is compiled once for all languages, so nothing in it may be worked out while compiling."""

    def __init__(self) -> None:
        self._code: dict[tuple[str, str], CodeType | None] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key, bucket.checksum] = bucket.code


_COMPILED = _Compiled()


@cache
def environment_for(choice: Choice) -> Environment:
    words = speaker(choice.language)

    @pass_eval_context  # Or Jinja would work out constants.
    def finalize(_: object, value: object) -> object:
        if isinstance(value, Finding | Paragraph | Names | Quote | Date | Span):
            return words.say(value)
        return tamed(value) if type(value) is str else value

    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        bytecode_cache=_COMPILED,
        optimized=False,
        autoescape=True,
        undefined=StrictUndefined,
        finalize=finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    by_locale = words.say, words.odds, words.percent, words.percent_up, words.number, words.short_number
    environment.filters |= {"named": name, "names": Names} | {one.__name__: one for one in by_locale}
    environment.globals.update(
        _=words.gettext,
        ngettext=words.ngettext,
        address=partial(address, choice),
        language=tag_of(choice.language),
        locale=words.locale,
        countries=partial(countries, words.locale),
        static="/static",
        Fact=Fact,
        Span=Span,
        qr_code=figures.qr_code,
        chamber=figures.chamber,
        zip=zip,
    )
    return environment


def filled(choice: Choice, template: str, facts: Mapping[str, object]) -> str:
    return environment_for(choice).get_template(template).render(facts)


def chooser(query: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """Each language's tag, its own name, and the link to this page in it."""
    return [(tag_of(one), own_name(one), f"?{urlencode({**query, 'lang': one})}") for one in LANGUAGES]
