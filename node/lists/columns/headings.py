"""What the headings mean that people, forms and mailing tools put on their columns."""

import re
from collections.abc import Sequence

from node.roster.identity import name_key

# Lower case, without accents or spaces. Where a file has several for one role, the earliest here wins.
_HEADINGS = {
    "name": "fullname name names membername member members displayname contactname person participant participants "
    "resident attendee volunteer firstandlastname firstlastname firstnamelastname nameandsurname nomcomplet nomprenom "
    "prenomnom nometprenom prenometnom nombrecompleto nombreyapellidos nomecompleto vollstandigername vorundnachname "
    "mitglied naam namn navn nimi imieinazwisko имя фио שם שםמלא الاسم 姓名 氏名 名前 이름",
    "first": "firstname first fname givenname givennames forename forenames firstnames prenom vorname nombre nome "
    "voornaam fornamn fornavn etunimi imie jmeno שםפרטי",
    "last": "lastname last lname surname familyname secondname nom nomdefamille nachname familienname apellidos "
    "apellido cognome sobrenome achternaam efternamn etternavn efternavn sukunimi nazwisko prijmeni фамилия שםמשפחה",
    "email": "email emailaddress primaryemail email1value email1 emails emailaddresses emailid mail mailaddress "
    "emailadresse mailadresse adresseemail adressemail courriel correo correoelectronico emailadres epost "
    "sahkoposti почта элпочта אימייל 邮箱 メールアドレス 이메일",
    "phone": "phone phonenumber mobile mobilephone mobilenumber cell cellphone telephone telephonenumber tel telno "
    "phoneno mobileno phone1value phone1 primaryphone contactnumber sms whatsapp homephone portable telefon "
    "telefonnummer handy mobil telefono movil celular telefone cellulare telefoon puhelin телефон טלפון 电话 電話番号",
    "number": "membernumber membershipnumber memberno membershipno memberid membershipid membernr membernum member# "
    "membership# cardnumber mitgliedsnummer mitgliedsnr numerodadherent numeroadherent numerodesocio lidnummer "
    "medlemsnummer",
    # These may be no more than a count of the rows, so they are used only for want of anything better.
    "serial": "id number userid contactid personid ref reference",
    "status": "status memberstatus membershipstatus membership subscriptionstatus subscriberstatus emailstatus "
    "subscription eligibility eligibilitystatus statut estado stato",
    "eligible": "eligible iseligible active isactive aktiv actif",
    "approved": "approved confirmed",
    "willing": "subscribed issubscribed consent optin optedin",
    "unwilling": "optout optedout unsubscribed unsubscribedat unsubscribedate unsubtime donotcontact withdrawn",
    "excluded": "ineligible excluded inactive deceased suspended",
}
STATUS_KINDS = ("status", "eligible", "approved", "willing", "unwilling", "excluded")
_KNOWN = {name_key(word): (role, rank) for role, words in _HEADINGS.items() for rank, word in enumerate(words.split())}
_FILLER = {"what", "whats", "is", "s", "your", "please", "enter", "the", "required", "optional"}
_WITHIN = {"email": "email", "phone": "phone", "telephone": "phone", "mobile": "phone"}
LOOSE = 1000


def meaning(heading: str) -> tuple[str, int]:
    """A heading's role, or "", and its rank among headings for that role. LOOSE only mentions the role."""
    if "@" in heading or len(heading) > 100:
        return "", 0
    spelled = name_key(heading.replace(",", " "))
    for text in (spelled, re.sub(r"\(.*?\)", "", spelled)):
        words = [word for word in re.split(r"[^\w#]+|_", text) if word not in _FILLER]
        for joined in ("".join(words), "".join(words).strip("#"), "".join(words).removeprefix("member")):
            if known := _KNOWN.get(joined):
                return known
    mentioned = [_WITHIN[word] for word in re.findall("[a-z]+", spelled.replace("e-mail", "email")) if word in _WITHIN]
    return (mentioned[0], LOOSE) if mentioned else ("", 0)


def header_strength(row: Sequence[str]) -> int:
    """How many roles a row names. A row with an address in it is a person, whatever else it says."""
    if any(re.search(r"\w@\w", cell) and " " not in cell.strip() for cell in row):
        return 0
    roles = {role for role, rank in map(meaning, row) if role and rank < LOOSE}
    return len(roles) if roles - {*STATUS_KINDS} else 0


def is_header(row: Sequence[str]) -> bool:
    return header_strength(row) > 0
