from random import Random

import phonenumbers
import pytest
from email_validator import EmailNotValidError, validate_email

from node.roster.details import emails, phones
from node.roster.details.decimals import undo_decimal
from node.roster.details.emails import are_plain_addresses, is_address, mailbox, mailboxes
from node.roster.details.identity import as_spoken, number_key
from node.roster.details.phones import checked_country, line_of, national_number, to_dial
from selection import Refusal


def spellings(random, country):
    """Numbers like real ones, and noise, after each thing that people put in front of a number."""
    table = phonenumbers.PhoneMetadata.metadata_for_region(country)
    code, trunk = table.country_code, table.national_prefix or ""
    for kind in (table.mobile, table.fixed_line, None):
        example = (kind and kind.example_number) or ""
        for kept in (len(example), 3, 0):
            length = len(example) or random.randint(5, 12)
            number = example[:kept] + "".join(random.choices("0123456789", k=length - kept))
            for front in (
                "",
                "0",
                "00",
                trunk,
                code,
                f"{code}{trunk}",
                f"+{code}",
                f"+{code}{trunk}",
                f"00{code}",
                "+",
            ):
                yield f"{front}{number}"


@pytest.mark.slow
def test_the_quick_reading_of_a_phone_number_is_the_librarys():
    random, quick, tried = Random(1), 0, 0
    for country in sorted(phonenumbers.SUPPORTED_REGIONS):
        for text in filter(phones.phone_key, spellings(random, country)):
            for home in (country, random.choice(["", "GB", "US", "AU"])):
                tried += 1
                quick += bool(phones._plain_line(text, home))
                line, typed = phones._parsed_line(text, home), f"({text[:4]}) {text[4:7]}-{text[7:]}"
                assert (line_of(typed, home), national_number(typed, home)) == (line, line[1]), (typed, home)
    assert quick > 0.75 * tried > 20_000


@pytest.mark.parametrize(
    ("country", "line", "texts"),
    [
        ("GB", (44, "7700900123"), "07700 900123|+44 (0)7700 900-123|0044 7700900123|447700900123|+44 07700 900123"),
        ("GB", (44, "7700900123"), "7700900123.0|7700900123,00|447700900123.0|7.700900123E+09|7,700,900,123"),
        ("GB", (44, "7700900123"), "\uff0b44 7700 900123|(+44) 7700.900.123|0044 (0) 7700 900123"),
        ("US", (44, "7700900123"), "011 44 7700 900123|0044 7700 900123|+447700900123"),
        ("US", (1, "2025550100"), "(202) 555-0100|1-202-555-0100|+1 202 555 0100|202.555.0100|12025550100.0"),
        ("FR", (33, "639980100"), "06.39.98.01.00|+33 6 39 98 01 00|639980100"),
        ("IT", (39, "212345678"), "02 1234 5678|+39 02 1234 5678|212345678.0"),
        ("RU", (7, "9001234567"), "8 (900) 123-45-67|+7 900 123 45 67|79001234567"),
        ("AR", (54, "91123456789"), "011 15 2345-6789|+54 9 11 2345 6789"),
        ("", (0, "7700900123"), "07700 900123|7700900123.0"),
        ("GB", (0, ""), "7.7009E+09|7,7009E+09|4.477E+11|8E+09|7.70090012e9|12|000000000|soon"),
    ],
)
def test_every_spelling_reaches_one_line(country, line, texts):
    assert {text: line_of(text, country) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), line)


def test_only_what_a_spreadsheet_added_is_taken_off_a_number():
    assert {number_key(text) for text in ("1042", "01042", "1042.0", "1042,00", "1.042E+03")} == {"1042"}
    assert number_key("1.23457E+11") == number_key("1E+11") == ""
    for text in ("12.1", "1.000", "A7.0", "1E5", "030.0", "06.39.98.01.00"):
        assert undo_decimal(text) == text and number_key(text) == text.lower()


def test_a_country_is_two_known_letters():
    assert [checked_country(text) for text in (" gb ", "", "none")] == ["GB", "", ""]
    for text, advice in [("UK", "is GB"), ("44", "two letters"), ("France", "two letters"), ("ZZ", "two letters")]:
        with pytest.raises(Refusal, match=advice):
            checked_country(text)


def test_the_quick_check_of_an_address_is_the_librarys():
    random, plain = Random(2), 0
    pieces = ["a", "bo", "7", "xn", "q" * 31] * 6 + [*".-_+'é !\"@,", "--", ".."]

    def word():
        return "".join(random.choices(pieces, k=random.randint(1, 3)))

    for _ in range(4000):
        text = f"{word()}@{'.'.join(word() for _ in range(random.randint(1, 2)))}{random.choice(['.org', '', '.'])}"
        try:
            is_valid = bool(validate_email(text, check_deliverability=False))
        except EmailNotValidError:
            is_valid = False
        assert is_address(text) == is_valid, text
        if are_plain_addresses(["a@example.org", "", text]):
            plain += 1
            assert is_valid, text
    assert plain > 200


def test_reserved_domains_pass_and_a_last_full_stop_does_not():
    for domain in ("example.org", "club.example", "example.invalid", "club.test"):
        assert is_address(f"zoe@{domain}") and is_address(f"zoë@{domain}")
    for text in ("a@b.org.", "a@b", "a..b@example.org", "a@-b.org", "a@example.org\nb@example.org"):
        assert not is_address(text)
    assert not are_plain_addresses(["a@b.org."]) and are_plain_addresses([])


def test_the_patterns_give_up_on_long_near_misses():
    # Any pattern that could split these in several ways would never finish.
    for text in ("a" * 5000, "a." * 5000, "a@" + "a-a" * 5000, "a@" + "a." * 5000):
        assert not emails._PLAIN_ADDRESS.fullmatch(text + "!")


def test_a_mailbox_has_many_addresses():
    same = {
        "ann+draw+2@example.org": "ann@example.org",
        "a.nn@example.org": "a.nn@example.org",
        "+44@example.org": "+44@example.org",
        "made.up.ann+x@googlemail.com": "madeupann@gmail.com",
        "ann@bücher.example": "ann@xn--bcher-kva.example",
        "": "",
    }
    assert list(map(mailbox, same)) == mailboxes(list(same)) == list(same.values())


@pytest.mark.parametrize(
    ("phone", "country", "dialled"),
    [
        ("7700900123", "GB", "+447700900123"),
        ("7700900123.0", "GB", "+447700900123"),
        ("+44 (0)7700 900123", "", "+447700900123"),
        ("0044 7700 900123", "US", "+447700900123"),
        ("011 44 7700 900123", "US", "+447700900123"),
        ("\u0660\u0667\u0667\u0660\u0660\u0669\u0660\u0660\u0661\u0662\u0663", "GB", "+447700900123"),
        ("01 23 45 67 89", "CI", "+2250123456789"),
        ("123456789", "CI", "+2250123456789"),
        ("07700 900123", "", "07700900123"),
        ("555-0123", "US", "5550123"),
        ("", "GB", ""),
    ],
)
def test_a_number_is_dialled_in_full_where_it_can_be(phone, country, dialled):
    assert to_dial(phone, country) == dialled


@pytest.mark.parametrize("name", ["Gus Sample", "Gus Sample, Jr.", "Gus Sample, MBE", "Sample, Gus, Jr", "Sample,", ""])
def test_a_name_that_is_not_surname_first_is_spoken_as_written(name):
    assert as_spoken(name) == name
