"""The headings that people, forms and mailing tools put on their columns.

Spaces, case and accents are ignored. Where a file has several headings for one role, the earliest here wins.
"""

# Beside a column of surnames these hold given names, and beside one of given names, surnames.
BARE_NAMES = "name naam namn navn nimi név nafn emri nama tên isim имя імя име שם الاسم اسم نام नाम নাম ชื่อ 名前 이름"

# People are called these too, so one of them alone does not make a header of a row.
ALSO_NAMES = "ad adı ime nimi họ tên meno nama mob tel cep nume emri isim sími handy given last person nom nome natel"

HEADINGS = {
    "name": f"fullname {BARE_NAMES} names membername membersname displayname contactname legalname participantname "
    "nameinfull namen nomcomplet nombrecompleto nomecompleto nominativo vollständigername volledigenaam "
    "fullständigtnamn fuldenavn fulltnavn kokonimi teljesnév celéjméno numecomplet adsoyad adısoyadı namalengkap "
    "họvàtên họtên фио піб полноеимя ονοματεπώνυμο שםמלא الاسمالكامل الاسمالثلاثي نامونامخانوادگی पूरानाम ชื่อนามสกุล "
    "ชื่อสกุล 姓名 氏名 お名前 会員名 全名 성명 member members person people participant participants resident "
    "attendee volunteer mitglied mitglieder membre membres adhérent adhérents socio socios miembro membro leden medlem",
    "first": "firstname first fname givenname givennames given forename forenames firstnames christianname namefirst "
    "prénom prénoms vorname vornamen nombre nombres primernombre nome nomepróprio primeironome voornaam roepnaam "
    "voornamen förnamn fornavn etunimi eesnimi imię imiona jméno křestníjméno meno ime keresztnév utónév prenume "
    "vardas vārds ad adı namadepan όνομα שםפרטי الاسمالأول الاسمالشخصي पहलानाम 名 名字 voorletters",
    "between": "tussenvoegsel tussenvoegsels voorvoegsel voorvoegsels tussenv namenszusatz surnameprefix patronymic "
    "отчество побатькові презиме",
    "last": "lastname last lname surname surnames familyname secondname namelast nom nomdefamille nomdusage nachname "
    "familienname zuname apellidos apellido primerapellido apellidopaterno 1erapellido 1apellido 1oapellido cognoms "
    "cognom primercognom firstsurname cognome sobrenome apelido apelidos últimonome achternaam familienaam efternamn "
    "etternavn efternavn sukunimi perekonnanimi perenimi nazwisko příjmení priezvisko prezime priimek vezetéknév "
    "családnév nume numedefamilie pavardė uzvārds soyad soyadı soyisim mbiemri namabelakang họ фамилия прізвище "
    "επώνυμο επίθετο שםמשפחה اسمالعائلة الاسمالأخير اللقب النسب نامخانوادگی उपनाम นามสกุล 姓 姓氏 苗字 성",
    "second_last": "secondsurname secondlastname segundoapellido apellidomaterno 2apellido 2oapellido 2doapellido "
    "apellido2 surname2 lastname2 segoncognom cognom2 segundoapelido segundosobrenome",
    "email": "email emailaddress primaryemail emailvalue emails emailaddresses emailid mail mailaddress emailadresse "
    "mailadresse adresseemail adressemail adresseélectronique courriel correo correoelectrónico correu "
    "correuelectrònic correioeletrónico correioelectrónico postaelettronica emailadres mailadres adresemail epost "
    "epostadress epostadresse eposta epostaadresi epošta epasts elpaštas sähköposti sähköpostiosoite netfang почта "
    "элпочта электроннаяпочта адресэлектроннойпочты електроннапошта пошта имейл ηλεκτρονικόταχυδρομείο אימייל מייל "
    "דואל דואראלקטרוני البريدالإلكتروني بريدإلكتروني البريد ایمیل ईमेल อีเมล 邮箱 电子邮箱 电子邮件 郵箱 電郵 電子郵件 "
    "メールアドレス メール eメール 이메일",
    "phone": "phone phonenumber mobile mobilephone mobilenumber cell cellphone cellnumber telephone telephonenumber "
    "tel telno telnr phoneno mobileno mob phonevalue primaryphone contactnumber contactno sms whatsapp portable "
    "téléphoneportable numérodetéléphone gsm handy handynummer handynr mobil mobilnummer mobiltelefon mobilfunk natel "
    "telefon telefonnummer rufnummer teléfono móvil celular telèfon mòbil telefone telemóvel cellulare telefoon "
    "telefoonnummer mobiel tlf puhelin puhelinnumero matkapuhelin komórka numertelefonu telefonszám telefonas tālrunis "
    "cep ceptelefonu sími nohp телефон мобильный номертелефона тел τηλέφωνο κινητό טלפון נייד טלפוןנייד الهاتف هاتف "
    "رقمالهاتف الجوال رقمالجوال تلفن موبایل फ़ोन फोन मोबाइल โทรศัพท์ เบอร์โทร 电话 手机 手机号 手机号码 联系电话 電話 "
    "手機 電話番号 携帯 携帯電話 携帯番号 전화 전화번호 휴대폰 연락처 homephone landline festnetz fixe fijo",
    "number": "membernumber membershipnumber memberno membershipno memberid membershipid membernr membernum member# "
    "membership# memno cardnumber mitgliedsnummer mitgliedsnr numérodadhérent numéroadhérent nadhérent noadhérent "
    "numérodemembre númerodesocio nodesocio nosocio numerotessera lidnummer lidnr medlemsnummer medlemsnr jäsennumero "
    "numerczłonkowski üyeno номербилета מספרחבר رقمالعضوية 会员号 会员编号 会員番号 회원번호",
    # These may be no more than a count of the rows, so they are used only for want of anything better.
    "serial": "id number userid contactid personid ref reference",
    "counter": "# no nr num row rowno rownumber line index item sn sno srno slno serial serialno lfdnr lp пп 序号 "
    "番号 번호",
    "status": "status memberstatus membershipstatus membership subscriptionstatus subscriberstatus emailstatus "
    "subscription eligibility eligibilitystatus standing statut estado stato situação situación mitgliedsstatus "
    "mitgliedschaft lidmaatschap durum статус κατάσταση סטטוס الحالة 状态 狀態 状態 ステータス 상태",
    "eligible": "eligible iseligible active isactive aktiv actif activo ativo attivo actief",
    "approved": "approved confirmed",
    "willing": "subscribed issubscribed consent optin optedin",
    "unwilling": "optout optedout unsubscribed unsubscribedat unsubscribedate unsubtime donotcontact withdrawn",
    "excluded": "ineligible excluded inactive suspended banned expelled",
    "notes": "notes note comment comments remark remarks bemerkung bemerkungen notizen remarques commentaire notas "
    "observaciones observações opmerkingen uwagi примечание הערות ملاحظات 备注 備考 비고",
}

# Within a longer heading.
MENTIONS = {
    "email": "*email* e_mail* mail *mailadres* courriel mél correo correio e_post* epost* почт* דואל אימייל بريد "
    "البريد 邮箱 邮件 メール 이메일",
    "phone": "*phone* mobil* mobiel* mob cell tel *telefo* handy* portable móvil celular cellulare telemóvel landline "
    "whatsapp contact_number contact_no телефон* טלפון هاتف الهاتف 电话 手机 電話 携帯 전화",
}
# A heading with one of these is about somebody or something else.
SOMEONE_ELSE = (
    "emergency next_of_kin nok ice partner* spouse* husband wife parent* guardian* mother* father* carer* doctor* gp "
    "referee* referred sponsor* proposer* seconder* manager* assistant* landlord* employer* fax notfall* ehe* eltern* "
    "urgence conjoint* emergencia cónyuge nood* 緊急 紧急"
)
NOT_A_PERSONS_NAME = (
    "address* street* road city town village county state country region district ward area postcode zip company "
    "organi[sz]ation* business job occupation title role position department school club branch group* team* label* "
    "tag* categor* type level user username login account file event course product plot pet* dog* badge maiden middle "
    "nick* gender sex language source subject message reason* why how where which adress* straße ort wohnort stadt "
    "firma verein* gruppe ville rue commune dirección ciudad localidad morada cidade indirizzo città adres woonplaats "
    "адрес город 地址 住所 フリガナ ふりがな カナ 주소"
)
