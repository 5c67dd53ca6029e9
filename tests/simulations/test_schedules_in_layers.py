import pytest

from protocol.conduct import waiting
from simulations.virtual.schedule import PLOTS, LayeredPlot, play

pytestmark = pytest.mark.slow

WAYS = [(name, way) for name, plot in PLOTS.items() if isinstance(plot, LayeredPlot) for way in plot.ways]
BELOW, CAVEATS = "protocol.evidence.from_below", "protocol.evidence.circle_caveats"
CONSENT = "protocol.conduct.consent.Consent"


@pytest.mark.parametrize(("plot", "way"), WAYS)
def test_every_plot_is_prevented_or_named_and_every_wave_finishes(plot, way):
    outcome = play(WAYS.index((plot, way)), plot, way)
    assert outcome.violations == [] and outcome.finished


@pytest.mark.parametrize(
    ("plot", "way", "violation", "removed", "value"),
    [
        ("stormy-layers", "all present", "gave that seat up", "protocol.conduct.offering.is_news", False),
        ("changing-layers", "drop", "did not reach", "protocol.conduct.offering.Offering.is_reminded", False),
        ("years-in-layers", "absences", "another assembly", "protocol.conduct.offering.Offering._update", None),
        ("false-population", "real keyholders", "was believed", "protocol.rounds.offers.is_signed_by", True),
        ("false-population", "invented at once", "was not warned", f"{BELOW}.untruths", []),
        ("packed-assembly", "invented later", "does not say so", f"{CAVEATS}.continues", True),
        ("packed-assembly", "invented at once", "a path passed", "protocol.evidence.linking.untruths", []),
        ("false-refill", "open", "was not warned", f"{BELOW}.untruths", []),
        ("two-faces", "open", "a path passed", "protocol.evidence.paths._contradicting", []),
        ("two-faces", "silent", "was not warned", f"{BELOW}.witnesses_to", []),
        ("two-faces", "forked", "was not warned", f"{BELOW}._overdue_since", None),
        ("timed-redraw", "early", "after a look", f"{CAVEATS}._about_child", []),
        ("timed-redraw", "copy", "after a look", f"{CAVEATS}._has_unoffered_toss", False),
        ("timed-redraw", "asking", "were not asked", f"{CONSENT}._reason_not_to_move", None),
        ("chosen-offer", "uncited", "older offer", "protocol.conduct.voter.known_beyond", ()),
        ("chosen-offer", "unheard", "longer than it did", f"{CAVEATS}._waiting_since", 0),
        ("chosen-offer", "delayed", "waited for another", f"{CAVEATS}._about_child", []),
        ("unwanted-child", "hidden", "left out a child", f"{CAVEATS}._admitted_in_vain", set()),
        ("changed-flag", "after the draw", "children followed", "protocol.conduct.layers.has_been_in_a_draw", False),
        ("changed-flag", "in mid-term", "another without", f"{CONSENT}._has_gone_into_circle", False),
    ],
    ids=lambda value: value if isinstance(value, str) and "." not in value else "",
)
def test_without_its_guard_a_plot_works_and_is_caught(monkeypatch, plot, way, violation, removed, value):
    monkeypatch.setattr(removed, lambda *arguments: value)
    assert any(violation in found for seed in range(3) for found in play(seed, plot, way).violations)


def test_a_head_that_waited_without_end_would_be_stopped_by_a_silent_region(monkeypatch):
    monkeypatch.setattr(waiting, "_FIRST_STAGE_SECONDS", 10**10)
    assert "silence stopped others" in play(0, "silent-region", "first term").violations[0]
