"""The countries that have phone numbers, by their names in a reader's language."""

from unicodedata import combining, normalize

from babel import Locale


def countries(locale: Locale) -> list[tuple[str, str]]:
    """Each one's two letters and its name, in the order of the names."""
    from phonenumbers import SUPPORTED_REGIONS

    named = ((code, locale.territories.get(code, code)) for code in SUPPORTED_REGIONS)
    return sorted(named, key=lambda country: _unaccented(country[1]))


def _unaccented(name: str) -> str:
    return "".join(letter for letter in normalize("NFD", name.casefold()) if not combining(letter))
