"""Telling old code pages apart by how likely each one's reading is as a list of names.

General detectors learn from prose, and a few names mislead them. This also knows when two readings are close.
"""

import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import exp, log

from node.lists.words.headings import meaning

# A language's letters beyond ASCII, the commonest in names first, and then spellings that are typical of it.
_WESTERN = (
    "éèçëêôïîâàûüœÿ ère ène èle ève èse ès ois",
    "üöäßé ül ür ör ön ött öh äf aß oß uß",
    "íáéóñúüàòèçï ía án ín ón ña ño ñe úl ús",
    "ãéíáçúóôêâõ ão ça ço ões ôn ên ês",
    "öåäéüø strö björ berg nen",
    "øæåé ør øl øn øe ær ård",
    "óðáíöúþéæý dótt ður guð",
    "òàùìèé",
)
_CENTRAL = (
    "łńóśżąęźć ńsk ał eł ław ąb ęb ów",
    "áíšřčěýžéůňťďúľôóäĺ ová ář ří ček ěk ěj ský",
    "áéóöíőüúű ács ász ős",
    "ćčšžđ ić ič",
    "ăşţâî scu ăr ău",
)
_TURKISH = ("ıüşçöğâîû oğ ğl ğa ış ın ıl ır yş şe",)
_BALTIC = ("ėšūžčęąųį enė ytė aitė utė čiu", "āņšēīļūčžķģ iņš iņa ān ēr", "äõüöšž")
_CYRILLIC = ("аоивенрлксмтдйяьугбчпшхзюыфцжёэщъ", "аоинеркілвсмтдйуябьгпчшхзюцжфєщїґ", "аиоевнрлкстмдћјуџпгшбчзљњђжцхф")
# Each page's languages, and how often a file turns out to be in it.
_ALPHABETIC: dict[str, tuple[tuple[str, ...], float]] = {
    "cp1252": (_WESTERN, 1),
    "cp1250": (_CENTRAL, 0.1),
    "cp1254": (_TURKISH, 0.05),
    "cp1257": (_BALTIC, 0.03),
    "mac_roman": (_WESTERN, 0.02),
    "cp850": (_WESTERN, 0.01),
    "iso8859_2": (_CENTRAL, 0.005),
    "cp852": (_CENTRAL, 0.001),
    "cp1251": (_CYRILLIC, 0.1),
    "koi8_r": (_CYRILLIC, 0.005),
    "cp866": (_CYRILLIC, 0.005),
    "cp1253": (("αοιςνηρτλκυπμεσίάόγδήύωέχθβφώζξψϊΐϋ",), 0.05),
    "cp1255": (("יוארלהנמבדשןתעחסקגפכזםצטךףץ",), 0.05),
    "cp1256": (("اليمرنبدحعوهسةفتقجكشصزخأطىضغإثذظئءآؤپچگکژ",), 0.05),
    "cp874": (
        ("าร\u0e31น\u0e34\u0e4cสวมงกพยทเล\u0e38ช\u0e35อตดจศธปณภบค\u0e48\u0e49ญแหะ\u0e47โ\u0e39ษขไ\u0e33ฐถ",),
        0.02,
    ),
}
# The first bytes of a page's everyday characters, and the commonest characters in names.
_IDEOGRAPHIC = {
    "gb18030": (
        (0xB0, 0xD7),
        "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹伟芳娜敏静丽强军杰明华英秀小文建国玉",
    ),
    "cp950": ((0xA4, 0xC6), "陳林黃張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何雅婷怡君家志明俊宏淑美惠玲文佳宜"),
    "cp932": ((0x88, 0x98), "田藤山中川村本井木野佐小松高橋鈴伊渡辺加吉林原大石子美太郎一花真由香健和也"),
    "cp949": ((0xB0, 0xC8), "김이박최정강조윤장임한오서신권황안송홍민지현영준수은진우성희미경숙호재연예하동"),
}
_COUNTRIES = {
    "cp1250": "PL CZ SK HU HR SI RO BA RS AL",
    "cp1254": "TR AZ",
    "cp1257": "LT LV EE",
    "cp1251": "RU UA BY BG MK RS KZ",
    "cp1253": "GR CY",
    "cp1255": "IL",
    "gb18030": "CN SG",
    "cp950": "TW HK MO",
    "cp932": "JP",
    "cp949": "KR",
}
_SYLLABLES = ("HIRAGANA", "KATAKANA")
_LETTER, _FOREIGN, _ODD, _SYMBOL = log(0.05), log(3e-4), log(1e-3), log(1e-8)
_KNOWN_HEADING, _TYPICAL, _AT_HOME = log(1e4), log(8), log(100)
_CLOSE = log(3)
_PUNCTUATION = (
    "\xa0\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u20ac\xa3\xb0\xba\xaa\xab\xbb\xbf\u2116\u3000\u30fb\uff08\uff09"
)
_BESIDE_LETTERS = "\xa0\u2019\u2013"
_HEBREW_FINALS = "ךםןףץ"


def likely_pages(words: Sequence[bytes], country: str) -> list[str]:
    """The page that fits these words best, followed by any that read them otherwise and fit nearly as well."""
    readings: dict[tuple[str, ...], tuple[float, str]] = {}
    for page in (*_ALPHABETIC, *_IDEOGRAPHIC):
        try:
            reading = tuple(word.decode(page) for word in words)
        except UnicodeDecodeError:
            continue
        fit = _fit(reading, page) + _KNOWN_HEADING * sum(bool(meaning(word)[0]) for word in reading[:12])
        fit += _AT_HOME * (bool(country) and country in _COUNTRIES.get(page, "").split())
        if reading not in readings or fit > readings[reading][0]:
            readings[reading] = fit, page
    ranked = sorted(readings.values(), reverse=True)
    return [page for fit, page in ranked if fit > ranked[0][0] - _CLOSE]


def _fit(words: Sequence[str], page: str) -> float:
    """The logarithm of the chance of these words."""
    if page in _IDEOGRAPHIC:
        return log(0.05) + sum(_ideographic_fit(word, page) for word in words)
    languages, share = _ALPHABETIC[page]
    fits = [[_spelling_fit(word, language) for language in languages] for word in words]
    # One language prevails, but any one name may be from another.
    prevailing = max(sum(max(row[at], max(row) - log(20)) for row in fits) for at in range(len(languages)))
    return log(share) + prevailing + sum(map(_shape_fit, words))


@cache
def _chances(language: str) -> tuple[dict[str, float], list[str]]:
    letters, *typical = language.split()
    if _script(letters[0]) == "LATIN":
        return {letter: log(0.08 / (rank + 2)) for rank, letter in enumerate(letters)}, typical
    weights = [exp(-4 * rank / len(letters)) for rank in range(len(letters))]
    return {letter: log(weight / sum(weights)) for letter, weight in zip(letters, weights, strict=True)}, typical


def _spelling_fit(word: str, language: str) -> float:
    chances, typical = _chances(language)
    word = word.replace("İ", "ı").lower()
    fit = _TYPICAL * any(part in word for part in typical)
    for character in word:
        if character.isascii():
            fit += _LETTER
        else:
            fit += chances.get(character, _FOREIGN if _script(character) or character in _PUNCTUATION else _SYMBOL)
    return fit


def _shape_fit(word: str) -> float:
    """Names start with a capital, keep to one script, and alternate vowels with consonants."""
    fit = log(0.2) if word[0].islower() or word.isupper() else 0
    for before, letter in pairwise(word):
        scripts = _script(before), _script(letter)
        if (before + letter).isascii():
            continue
        if not all(scripts):
            sign = letter if scripts[0] else before
            fit += _ODD * (any(scripts) and not sign.isascii() and sign not in _BESIDE_LETTERS)
        elif (
            scripts[0] != scripts[1]
            or (before.islower() and letter.isupper())
            or before in _HEBREW_FINALS
            or (letter.isupper() and not word.replace("ß", "").isupper())
        ):
            fit += _ODD
        elif scripts[0] == "LATIN":
            fit += log(0.5 if _is_vowel(before) == _is_vowel(letter) else 1.4)
            fit += log(0.3) * (not before.isascii() and not letter.isascii())
    return fit


def _ideographic_fit(word: str, page: str) -> float:
    (lowest, highest), commonest = _IDEOGRAPHIC[page]
    fit = 0.0
    for before, character in zip(f" {word}", word, strict=False):
        code = character.encode(page, "replace")
        if before.isalpha() and character.isalpha() and before.isascii() != character.isascii():
            fit += _ODD
        if character.isascii():
            fit += _LETTER
        elif character in commonest:
            fit += log(0.012)
        elif _script(character).startswith(_SYLLABLES) and page == "cp932":
            fit += log(0.004)
        elif len(code) == 2 and lowest <= code[0] <= highest and (page in ("cp950", "cp932") or code[1] > 0xA0):
            fit += log(2e-4)
        else:
            fit += log(2e-6) if _script(character) in ("CJK", "HANGUL") or character in _PUNCTUATION else _SYMBOL
    return fit


@cache
def _script(character: str) -> str:
    """Empty for what is not a letter."""
    is_letter = unicodedata.category(character) in ("Lu", "Ll", "Lo", "Lm", "Mn") and character not in "µƒªºˆˇ"
    return unicodedata.name(character, "?").split()[0] if is_letter else ""


def _is_vowel(letter: str) -> bool:
    return unicodedata.normalize("NFD", letter.lower())[0] in "aeiouyıøæœ"
