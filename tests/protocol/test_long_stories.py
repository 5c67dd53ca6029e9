"""Whatever happens over the years, a horizon and an abridged record give what the whole ledger does."""

import pytest

from tests.protocol.long_stories import Story, flat, in_layers, upgraded

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("beginning", "seed", "terms"), [(flat, 5, 6), (flat, 17, 6), (upgraded, 0, 6), (in_layers, 3, 4)]
)
def test_a_forgetful_node_does_as_its_twin_that_holds_everything(beginning, seed, terms):
    counts = Story(beginning, seed).play(terms)
    assert counts["draws"] == terms and counts["horizons"] and counts["abridged"]
