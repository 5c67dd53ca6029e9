import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.sync.greetings import Greetings
from protocol.sync.messages import Hello
from protocol.words.facts import Fact
from protocol.words.findings import Names, Quote, found, name
from protocol.words.kinds import Action


@given(st.text())
def test_no_text_gets_out_of_its_quotation(text):
    quoted = str(Quote(text))
    assert quoted.isprintable() and re.fullmatch('\u201c[^\u201c\u201d"]*\u201d', quoted)


@pytest.mark.parametrize(
    ("chosen", "shown"),
    [
        ("north", "north"),
        ("Saint-\xc9loi", "Saint-\xc9loi"),
        ("Old Town", "\u201cOld Town\u201d"),
        ("x.y", "\u201cx.y\u201d"),
        ("a\u3164b", "\u201ca\u3164b\u201d"),
    ],
)
def test_only_a_name_of_one_word_stands_bare(chosen, shown):
    assert str(name(chosen)) == shown


def test_values_are_never_read_as_templates():
    finding = found(Fact.EMPTY_SEATS, Action.SHOW, who=Names(["{count}"]), count=1200)
    assert str(finding).startswith("\u201c{count}\u201d has 1,200 empty seats: nobody")


@pytest.mark.parametrize(("heard", "is_twin"), [("aaaabbbb", False), ("aaaababb", False), ("abababab", True)])
def test_two_runs_of_one_key_are_twins_only_if_both_go_on_speaking(heard, is_twin):
    greetings = Greetings(bytes(16))
    told = [greetings.heard(b"peer", run.encode(), second) for second, run in enumerate(heard)]
    assert sum(told) == is_twin and greetings.twins(10) == [b"peer"] * is_twin and not greetings.twins(100)


@pytest.mark.parametrize(("gap", "is_noted"), [(3500, False), (3700, True), (-3700, True)])
def test_a_clock_over_an_hour_away_is_noted(gap, is_noted):
    greetings = Greetings(bytes(16))
    greetings.greeted(b"peer", Hello(2, 10_000 + gap, bytes(16), False), 10_000)
    assert greetings.clock_gaps == ({b"peer": gap} if is_noted else {})
