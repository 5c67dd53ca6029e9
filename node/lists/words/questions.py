"""Whether a heading asks something that decides who is in the draw."""

import re
from typing import NamedTuple

from node.lists.words.headings import OF_SOMEONE_ELSE, STATUS_KINDS, meaning
from node.lists.words.spelling import Terms, is_unspaced


class Question(NamedTuple):
    kind: str  # One of STATUS_KINDS, or "left" or "died".
    is_sure: bool  # If not, the steward is asked before it keeps anybody out.


_DRAW = Terms(
    "ballot panel chosen draw drawn draws lottery lotteries by_lot sortition assembly assemblies jury selection "
    "selected pool *losung* losverfahren* ausgelost bürgerrat* tirage tiré* assemblée sorteo sorteio asamblea "
    "assembleia sorteggio assemblea loting burgerberaad lottning* lodtrækning* arvon* losowani* kura* çekiliş* "
    "жеребьевк* жеребкуванн* κλήρωση* הגרלה בהגרלה القرعة 抽签 抽籤 抽選 추첨"
)
_UNRELATED = Terms(
    "*newsletter* news bulletin* magazine mailing* marketing promotion* offers updates *email* e_mail* mail post sms "
    "text texts whatsapp phone contacted *photo* *foto* film* video* media directory publish* publicity gift_aid "
    "discount* concession* voucher* grant bursary free parking badge lunch dinner meal* picnic party barbecue bbq fair "
    "fete trip outing race walk quiz workshop survey raffle prize* tombola rota volunteer* help* childcare transport "
    "insurance dbs card licen[cs]e passport permit key payment paypal debit before previous* last_time ever receiv* "
    "reminder* share rate price another other committee first_aid* already attended served rundbrief werbung lettre "
    "infolettre boletín nieuwsbrief рассылк*"
)
_WILLING = Terms(
    "consent* agree* willing* happy_to available take_part taking_part participat* opt_in opted_in include* enter* "
    "want* wish* like_to interested permission einverstanden einverständnis* einwillig* zustimm* *teilnahme* teilnehm* "
    "teilzunehmen bereit möcht* accepte* accord participe* souhaite* acept* consient* participa* aceit* acconsent* "
    "consenso partecip* toestemming akkoord deelname deelnemen meedoen samtyck* samtykke* delta* suostu* zgod* zgadza* "
    "udział* souhlas* onay* katıl* соглас* участ* згод* συμμετ* συναίνεση הסכמה מסכים מסכימה موافق* الموافقة أوافق "
    "المشاركة 同意 参加 參加 동의 참여"
)
_ELIGIBLE = Terms(
    "eligib* elegib* elegív* qualif* entitled alive good_standing can_vote voting_member current_member active_member "
    "still_a_member still_member still_living_here *berechtigt* wählbar* idone* ammissibil* verkiesbaar *gerechtigd "
    "behörig* valgbar uprawnion* uygun* זכאי זכאות مؤهل 资格 資格 자격"
)
_UNWILLING = Terms("opt_out opted_out opting_out optout withdr[ae]w* declin* refus* widerspruch* excused")
_EXCLUDED = Terms(
    "ineligib* inelegib* disqualif* exclu* barred banned suspended expelled leave_out left_out omit ausgeschlossen "
    "ausschlie* gesperrt esclus* uitgesloten"
)
_NOT = Terms(
    "not non never cannot unable unwilling don_t dont can_t no_longer nicht kein* pas niet geen ikke inte nie не 不"
)
_DIED = Terms(
    "death died dead deceased dod passed_away verstorben gestorben sterbedatum todestag todesdatum décès décédé* "
    "fallec* defunción óbito falec* decesso decedut* morte overleden overlijden* avliden död død kuollut zgon* zmarł* "
    "úmrtí ölüm vefat смерт* умер* θανάτου פטירה الوفاة 死亡 去世 逝世 사망"
)
_LEFT = Terms(
    "left leaving leaver leave resign* ended terminat* cancel* ceased departure departed exit lapsed removed "
    "moved_away moved_out move_out former member_until member_to membership_end* austritt* ausgetreten ausgeschieden "
    "gekündigt kündigung* mitglied_bis départ sortie radiation radié démission fin_d_adhésion baja saída desligamento "
    "cessazione dimissioni uscita recesso uitgeschreven uitschrijfdatum opgezegd opzegdatum einde_lidmaatschap "
    "utträde* udmeld* utmeld* eronnut eropäivä rezygnacj* wystąpieni* ayrılma ayrılış çıkış выбыт* выбыл* выхода "
    "αποχώρηση* עזיבה المغادرة الانسحاب 退会 退會 退出 탈퇴"
)
_EXPIRES = Terms(
    "expir* end ends until valid_to ablauf* gültig_bis enddatum fin échéance vencimiento caducidad validade scadenza "
    "einddatum vervaldatum 有効期限 有效期"
)
_CONDITION = Terms(
    "over_1[68] 1[68]_or_over 1[68]_or_older 1[68]_years 1[68] of_age adult volljährig majeur* mayor_de_edad resident "
    "residing live_in lives_in citizen voter vote member mitglied membre socio lid gdpr"
)
_TOO_YOUNG = Terms("under_1[68] minor underage minderjährig mineur* menor_de_edad")
JOINED = Terms("joined rejoin* join_date start* since admitted reinstated *eintritt* beitritt* entrée alta 入会")
_WHEN = Terms(
    "date dated on at when year day datum am zum jahr le fecha data tarih* dato päivä дата ημερομηνία תאריך تاريخ 日期 "
    "年月日 日 일"
)
_SERVES = Terms("serve")
# These ask about T-shirts far more often than about the draw.
_EVERYDAY = Terms("want* wish* like_to interested available permission agree* include* enter* qualif* möcht* souhaite*")
_A_DATE = Terms("date datum fecha data when дата")
_PRIZE = Terms("raffle prize* tombola")
_FEES = Terms("paid valid subscription subs dues")
_IN_THE_DRAW = Terms("draw lottery")
_KIND_OF_MEMBER = Terms("life honorary new family committee board founding founder staff student junior joint")
_SMALL_WORDS = Terms(
    "able sign signed up do does did are is am has have had can may would will you your i me my we they this the a an "
    "to be being been in into from for of if as and or any yes no y n s it put name person member members membership "
    "status given still currently citizen* next tick please here applicable club society association sit stand sie du "
    "ich der die das den dem an am zur zum mit bin sind ja nein ist vous je au à de d du la l le les être oui non en "
    "el al del para sí o ao da di alla aan voor w na на в до"
)


def question(heading: str) -> Question | None:
    if (role := meaning(heading)[0]) in STATUS_KINDS:
        return Question(role, True)
    heading = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)  # "DateLeft"
    if not heading or len(heading) > 500 or OF_SOMEONE_ELSE.found_in(heading):
        return None
    for kind, terms in (("died", _DIED), ("left", _LEFT)):
        if terms.found_in(heading) and _says_only(heading, terms, _DIED, _LEFT, _WHEN):
            return Question(kind, True)
    about_the_draw = _DRAW.found_in(heading)
    if _UNRELATED.found_in(heading):
        # "May we enter you in the draw, and email you the result?" could be either.
        is_mixed = about_the_draw and _WILLING.found_in(heading) and not _PRIZE.found_in(heading)
        return Question("willing", False) if is_mixed else None
    if _EXPIRES.found_in(heading) and _says_only(heading, _EXPIRES, _WHEN, _FEES):
        return Question("left", False)
    is_a_date = len(heading.split()) < 5 and _A_DATE.found_in(heading)
    asked = _asked(_A_DATE.struck_from(heading) if is_a_date else heading, about_the_draw)
    # "Consent date" may be empty for those who gave it.
    return None if is_a_date and asked and asked.kind not in ("unwilling", "excluded") else asked


def _asked(heading: str, about_the_draw: bool) -> Question | None:
    cues = [
        ("unwilling", _UNWILLING),
        ("excluded", _EXCLUDED),
        ("eligible", _ELIGIBLE),
        ("willing", _WILLING),
        ("eligible", _SERVES),
    ]
    is_plain = _says_only(heading, *(terms for _, terms in cues), _DRAW, _NOT)
    if not (is_plain or about_the_draw):
        heading = _EVERYDAY.struck_from(heading)
    for kind, terms in cues:
        if terms.found_in(heading):
            if not _NOT.found_in(heading):
                return Question(kind, is_plain or (about_the_draw and not is_unspaced(heading)))
            return Question(
                "unwilling" if "willing" in kind else "excluded", is_plain and kind in ("willing", "eligible")
            )
    if about_the_draw:
        is_sure = is_plain and not _NOT.found_in(heading) and _says_only(heading, _IN_THE_DRAW)
        return Question("unwilling" if _NOT.found_in(heading) else "willing", is_sure)
    if _TOO_YOUNG.found_in(heading):
        return Question("excluded", False)
    if _CONDITION.found_in(heading) and not _KIND_OF_MEMBER.found_in(heading):
        return Question("eligible", False)
    return None


def _says_only(heading: str, *allowed: Terms) -> bool:
    for terms in (*allowed, _SMALL_WORDS):
        heading = terms.struck_from(heading)
    return not heading


def is_unrelated(heading: str) -> bool:
    return _UNRELATED.found_in(heading) or OF_SOMEONE_ELSE.found_in(heading)
