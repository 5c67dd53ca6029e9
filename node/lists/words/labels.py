"""Text that stands where a name would, but is a total, a title or a footnote."""

import re

from node.lists.words.answers import ERROR, STATUS_WORDS, status_of
from node.lists.words.spelling import Sieve, Terms, is_unspaced, words_of

_TOTAL = Terms(
    "total totals subtotal* sub_total grand_total totaux sous_total totaal subtotaal totale totalt totais totales "
    "gesamt* insgesamt *summe anzahl headcount head_count razem ogółem celkem összesen ukupno yhteensä kokku iš_viso "
    "i_alt toplam итого всего итог разом всього σύνολο סהכ סה_כ المجموع مجموع الإجمالي 合计 总计 小计 合計 總計 総計 "
    "小計 人数 합계 총계 소계 รวม"
)
# These are names too: Count Basie, Sum Ying.
_MAYBE_TOTAL = Terms("sum count average avg mean balance number suma summa somme soma somma moyenne promedio aantal 計")
_COUNTED = Terms(
    "members member people persons names rows records entries contacts attendees paid unpaid received due owed owing "
    "outstanding collected amount fees subs subscriptions income cash carried brought forward of all the for to date "
    "in annual running year page overall general geral genel mitglieder personen membres adhérents personnes socios "
    "miembros personas leden de des der человек 名 人"
)
_TITLE = Terms(
    "members membership roster list_of mailing_list member_list contact_list phone_list directory committee* society "
    "association club residents volunteers trustees officers participants attendees contacts names subscribers "
    "friends_of neighbours neighbors cooperative co_op federation community allotment* choir orchestra juniors seniors "
    "adults sopranos altos tenors basses others continued *verein e_v *mitglieder* liste *nliste *erliste vorstand "
    "*gruppe genossenschaft membres adhérents comité asociación associação associazione socios sócios soci miembros "
    "lista listado elenco directiva vereniging leden ledenlijst bestuur *förening* *forening* medlemmar medlemmer "
    "yhdistys jäsenet stowarzyszenie członkowie seznam derneği üyeler* список члены участники правление товарищество "
    "μέλη σύλλογος רשימת חברי قائمة أعضاء الأعضاء جمعية 名单 名單 名簿 协会 協会 会员 会員 一覧 委员会 役員 명단 회원"
)
# Places and groups, many of which are surnames too.
_GROUP = Terms(
    "north* south* east* west* central upper lower ward branch district area zone region block building floor street "
    "road lane avenue group team section division class year table board parish village chapter unit hall council list "
    "register staff bureau nord süd sud ost est ouest norte sur oeste groupe grupo gruppo groep bezirk zona"
)
_BODY = Terms(
    "church chapel school centre center union league trust guild circle forum network project scheme gardens growers "
    "players singers runners walkers tenants owners group team council parish board branch fc pta"
)
_FOOTNOTE = re.compile(
    r"(last )?(export|print|generat|updat|creat|compil|download|revis|prepar)ed\b|as (of|at) |page \d|end of "
    r"|(notes?|nb|n\.b\.|source|key|stand|filters?)\s?:|confidential\b|seite \d|erstellt am|mis à jour|©",
    re.I,
)
_UNFILLED = re.compile(
    r"\(?(blank|empty|vacant|vacancy|spare|unused|reserved|tb[acd]|n/a|x{2,}|no name|your name|frei|libre)\)?|false",
    re.I,
)
_DECORATED = re.compile(r"[-=*_~#\u2013\u2014]{2,}.*|\[[^]]*\]|.*[:\uff1a]|[A-Z]( ?[-\u2013] ?[A-Z])?")
_A_COUNT = re.compile(r"^\W?\d|[:=] ?\d")
_UNLIKE_A_NAME = re.compile(r"\n(?:[\W\d_]|.(?: ?[-\u2013/] ?.)?\n)|[:=\uff1a]")
_SIEVE = Sieve(
    _TOTAL,
    _MAYBE_TOTAL,
    _TITLE,
    _GROUP,
    Terms(STATUS_WORDS),
    Terms("exported printed generated updated created compiled downloaded revised prepared as end page confidential"),
    Terms("seite erstellt mis blank empty vacan* spare unused reserved tba tbc tbd xx* name frei libre false"),
    Terms("nan none null na"),
)
_PARTICLES = set(words_of("van von de der den del della di da do dos das du la le el al bin ibn ben ter ten y e af zu"))


def may_be_labels(texts: list[str]) -> set[int]:
    """The places of the few texts that deserve the slower tests below."""
    places = set(_SIEVE.places(texts))
    if _UNLIKE_A_NAME.search("\n".join(["", *texts, ""])):
        places.update(at for at, text in enumerate(texts) if _UNLIKE_A_NAME.search(f"\n{text}\n"))
    return places


def without_total(text: str) -> str:
    return _TOTAL.struck_from(text)


def is_total(text: str, has_figures: bool) -> bool:
    """`has_figures` says that the row has numbers beside the text, and lacks what people's rows have."""
    is_strong = _TOTAL.found_in(text)
    if not (is_strong or _MAYBE_TOTAL.found_in(text) or (_COUNTED.found_in(text) and _A_COUNT.search(text))):
        return False
    rest = re.sub(r"[\d\s]+", " ", _COUNTED.struck_from(_MAYBE_TOTAL.struck_from(_TOTAL.struck_from(text)))).strip()
    if not rest:
        return is_strong or has_figures or len(words_of(text)) > 1
    return is_strong and ((has_figures and _TOTAL.begin(text)) or is_unspaced(text) or not is_like_a_name(text))


def is_bare_total(text: str) -> bool:
    return len(text.split()) == 1 and text.istitle() and text.isalpha() and _TOTAL.found_in(text)


def is_unfilled(text: str) -> bool:
    if text in ("nan", "None", "NULL", "null", "NaN", "NA"):  # Nan and Null are names.
        return True
    return not any(map(str.isalpha, text)) or bool(_UNFILLED.fullmatch(text) or ERROR.fullmatch(text))


def is_footnote(text: str) -> bool:
    return text.startswith(("#", "* =", "*=")) or bool(_FOOTNOTE.match(text))


def is_title(text: str) -> bool:
    """Whether the words or the dress of a line show that it is a title, wherever it stands."""
    if _DECORATED.fullmatch(text):
        return True
    start = re.split(r"[(,]| [-\u2013] ", text)[0].strip()  # "Ann Example (committee)" is a person.
    return _TITLE.found_in(start) or (len(start) > 5 and bool(section_status(start)))


def is_group(text: str) -> bool:
    """Such as "North Ward" or "Team 2": a title if it heads others."""
    return _GROUP.found_in(text) and not re.search(r"[^\W\d]{2}", _GROUP.struck_from(text))


def mentions_group(text: str) -> bool:
    return _GROUP.found_in(text) or _TITLE.found_in(text)


def names_a_body(text: str) -> bool:
    """Such as "St Mary's Church", though not "Ann Church"."""
    return _BODY.found_in(text) and (len(text.split()) > 2 or not re.search("(?i)church|parish|branch|chapel", text))


def section_status(title: str) -> str:
    """What a title such as "Former members" says of those under it."""
    bare = re.sub(r"\d|\b(members?|mitglieder|membres|socios)\b", "", title, flags=re.I)
    return status_of(bare) or status_of(re.sub(r"s\W*$", "", title))


def is_like_a_name(text: str) -> bool:
    words = [word for word in text.split() if word not in _PARTICLES]
    if not 0 < len(words) <= 4 or re.search(r"[\d:=?!@/]", text):
        return False
    return text.islower() or not any(word.islower() for word in words)
