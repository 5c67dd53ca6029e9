"""The words that cells use for yes, no, nothing, and a member's status."""

import re

from node.lists.words.spelling import Terms, squeezed, words_of
from node.roster.statuses import ACTIVE, INELIGIBLE, OPTED_OUT, PENDING

LAPSED = "lapsed"  # Ineligible, unless another row shows that they came back.

_STATUSES = {
    ACTIVE: "active subscribed eligible current member approved confirmed paid valid ok enabled optedin optin renewed "
    "activemember currentmember fullmember lifemember paidup goodstanding ingoodstanding aktiv mitglied actif àjour "
    "activo activa alta ativo ativa attivo attiva actief aktywny aktivní aktif активен активный действующий ενεργό "
    "פעיל نشط 正常 有效 有効 在籍 활동",
    PENDING: "pending unconfirmed invited applied applicant waiting waitlist waitinglist awaitingapproval applicants "
    "pendingapproval warteliste enattente listedattente pendiente pendente inattesa wachtlijst",
    LAPSED: "inactive notactive lapsed expired former left resigned cancelled canceled archived removed deleted moved "
    "movedaway cleaned bounced nonmember notamember exmember formermember pastmember terminated ended leavers inaktiv "
    "ausgetreten ehemalig ehemalige gekündigt abgelaufen inactif ancien anciens expiré démissionnaire inactivo "
    "inactiva baja caducado vencido inativo inattivo scaduto inactief opgezegd verlopen oudlid nieaktywny выбыл "
    "выбыла неактивен לאפעיל غيرنشط 退会 过期 탈퇴",
    INELIGIBLE: "ineligible noteligible suspended rejected banned expelled excluded disabled gesperrt ausgeschlossen "
    "radié exclu suspendido deceased dead died passedaway rip inmemoriam verstorben décédé décédée fallecido fallecida "
    "falecido falecida deceduto deceduta overleden avliden zmarł zmarła умер умерла נפטר متوفى 死亡 已故 사망",
    OPTED_OUT: "optedout optout unsubscribed nonsubscribed notsubscribed declined withdrawn donotcontact abgemeldet "
    "désinscrit désabonné afgemeld",
}
_STATUS_OF = {squeezed(word): status for status, words in _STATUSES.items() for word in words.split()}
STATUS_WORDS = " ".join(_STATUSES.values())
_YES_WORDS = (
    "yes true ja oui si sí sim wahr vrai verdadero verdadeiro vero waar tak ano igen da kyllä jah taip evet да так "
    "истина ναι כן نعم بله हाँ हां ใช่ 是 はい 예 네"
)
_NO_WORDS = (
    "no false nein non nee não falsch faux falso onwaar nej nei nie ne nem nu ei hayır tidak нет ні не ложь όχι לא لا "
    "خیر नहीं ไม่ 否 いいえ 아니요 아니오"
)
_YES = {*words_of(f"{_YES_WORDS} y t j 1 x checked on agree agreed accept accepted given granted 同意 有")}
_NO = {*words_of(f"{_NO_WORDS} n f 0 unchecked off disagree decline refused 不同意 不是 无 無")}
_STARTS = {**dict.fromkeys(words_of(_YES_WORDS), True), **dict.fromkeys(words_of(_NO_WORDS), False)}
_SIGNS = {**dict.fromkeys("✓✔☑☒✅○〇", True), **dict.fromkeys("✗✘❌☐×", False), "1.0": True, "0.0": False, "-1": True}
_AGREES = Terms("i_agree i_consent i_accept i_am_willing i_am_happy i_would_like i_want yes_please")
_DECLINES = Terms("i_do_not i_don_t i_decline i_disagree i_am_not i_would_rather_not no_thanks no_thank_you")
_HEDGES = Terms("but if unless maybe not know aber mais pero")

# What a spreadsheet shows for a formula that failed, in any language.
ERROR = re.compile(
    r"#[^\W\d_][\w/ .-]{0,14}[!?]|#(N/?[ABDV]|Н/Д|SAKNAS|I/T|YOK|NOT-CALCULATED)|#[¡¿]\w+[!?]|Err:\d+|#{3,}", re.I
)
# Said of an address or a number that someone does not have.
_NOTHING = (
    "- -- --- – — ? ?? ??? . 0 0.0 x n/a n.a. #n/a na nan none nil null false unknown no tba tbc tbd no_email "
    "no_e-mail no_phone not_given not_known not_provided none_given post by_post kein keine k.a. aucun aucune néant "
    "ninguno no_tiene sin_correo não_tem nessuna geen ingen brak yok нет אין لا_يوجد 无 無 なし 없음"
)
NOTHING = frozenset(word.replace("_", " ") for word in _NOTHING.split())


def status_of(cell: str) -> str:
    """A status or LAPSED, or "" for any other text."""
    return _STATUS_OF.get(squeezed(cell), "") if len(cell) < 40 else ""


def yes_or_no(cell: str) -> bool | None:
    if (sign := cell.rstrip("\ufe0f")) in _SIGNS:
        return _SIGNS[sign]
    if (word := squeezed(cell)) in _YES or word in _NO:
        return word in _YES
    if _DECLINES.begin(cell) and "know" not in cell:
        return False
    # "No, thank you" is an answer. "No idea" and "Yes, but not in May" are not.
    start, *rest = re.split(r"[,;:!(\u060c\uff0c\u3001]| [-\u2013/] ", cell, maxsplit=1)
    answer = True if _AGREES.begin(cell) else _STARTS.get(squeezed(start)) if rest else None
    return None if answer and _HEDGES.found_in(cell) else answer


def is_nothing(cell: str) -> bool:
    return not cell or cell.lower() in NOTHING or bool(ERROR.fullmatch(cell))
