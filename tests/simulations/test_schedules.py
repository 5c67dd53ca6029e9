import pytest

from protocol.conduct.consent import Consent
from protocol.conduct.convenor import Convenor
from protocol.conduct.pace import Pace, StepPace
from protocol.conduct.patience import Patience
from protocol.conduct.seating import Seating
from protocol.evidence.abridging import Abridgement
from protocol.people.census import _SignedCensus
from protocol.rounds.rules import Rounds
from protocol.sync.backing import Backing
from protocol.sync.quotas import Accounts
from protocol.sync.room import Relations, Room
from protocol.sync.sweeper import Sweeper
from protocol.terms.history import History
from protocol.terms.moves import Moves
from protocol.terms.plan_checks import Outcomes
from protocol.words.findings import Quote
from simulations.virtual.schedule import PLOTS, Plot, play
from simulations.virtual.visits import DAILY, RARELY, days_to_draw

pytestmark = pytest.mark.slow

FLAT = [name for name, plot in PLOTS.items() if isinstance(plot, Plot)]


def outcomes(plot, count):
    return (play(FLAT.index(plot) + len(FLAT) * number, plot) for number in range(count))


@pytest.mark.parametrize("plot", FLAT)
def test_every_plot_fails_and_every_round_finishes(plot):
    assert [(one.seed, one.violations) for one in outcomes(plot, 6) if one.violations or not one.finished] == []


def test_a_schedule_replays_from_its_seed():
    for seed in (1, 14, 21, len(PLOTS) - 2):
        first = play(seed)
        assert first == play(seed)
        assert first.trace != play(seed + len(PLOTS)).trace


def test_a_plot_is_judged_only_once_a_lost_pull_has_been_repeated():
    assert play(280, "order-of-arrival").violations == []


def returning(value):
    return lambda *arguments, **more: value


@pytest.mark.parametrize(
    ("plot", "violation", "removed"),
    [
        (
            "withdraw-after-look",
            "thrown twice",
            [(Rounds, "highest_lock", None), ("protocol.rounds.attempts.Attempt", "lower_locks", [])],
        ),
        ("unfair-table", "unfair table", [(Outcomes, "objection", None)]),
        ("short-term", "shorter term", [(History, "agreed_seconds", 1)]),
        ("copied-tags", "unseated another", [(_SignedCensus, "vouches", True)]),
        ("hidden-vacancies", "left out of a mid-term", [("protocol.conduct.citing", "with_bases", [])]),
        ("stale-roster", "stale roster", [("protocol.conduct.voter", "known_beyond", ())]),
        ("forged-words", "pass for the program's", [(Quote, "__str__", "c0 forked its log")]),
        ("federation-on-top", "signed for a first draw", [(Moves, "has_federated_for", True)]),
        ("invented-joins", "would not have joined", [("protocol.conduct.voter.Voter", "_accepts", True)]),
        (
            "two-first-draws",
            "thrown twice",
            [(Moves, "locks_since_moving", {}), ("protocol.conduct.voter.Voter", "_is_ready_elsewhere", False)],
        ),
        ("invented-draw", "invented ones", [(Moves, "_has_gone_on", True)]),
        ("better-of-two", "fresh start", [(Consent, "has_given_up", False)]),
        ("held-back-draw", "two days after", [(Consent, "_end_of", 0)]),
        ("full-ledger", "records took more", [(Room, "has_room", True)]),
        ("full-ledger", "blobs took more", [(Room, "has_room_for_blob", True)]),
        ("full-ledger", "give the room back", [(Sweeper, "due", [])]),
        ("full-ledger", "evidence against it", [("protocol.terms.leftovers", "_evidence", [])]),
        ("buried-draw", "hid a draw", [(Backing, "is_backed", False)]),
        ("returning-junk", "was named", [(Accounts, "has_paid", False)]),
        ("hoarded-blobs", "blobs took more", [(Room, "_is_within_own_limit", True)]),
        ("heavy-freeze", "blobs took more", [(Relations, "has_an_honest_one", True)]),
        ("heavy-freeze", "did not finish", [(Convenor, "_may_rescue", False)]),
        ("spoiled-keys", "used up the room", [(Pace, "allows", True)]),
        ("many-first-draws", "used up the room", [(StepPace, "is_hasty", False)]),
        ("copied-ids", "passed for its owner", [("protocol.people.electorate", "on_several", set())]),
        ("last-turn", "out of turn", [(Seating, "_next_turn", 2**53)]),
        ("hidden-attempt", "hid an attempt", [(Abridgement, "is_unbroken", True)]),
        ("hidden-origin", "where a community had sat", [(Abridgement, "is_unbroken", True)]),
        ("hidden-decline", "hid a vacancy", [(Abridgement, "is_unbroken", True)]),
        ("spoiled-record", "fails", [(Abridgement, "_would_stand", True)]),
        ("forgotten-step", "void step", [("protocol.terms.horizon", "_guard", None)]),
        ("never-freeze", "did not finish", [(Patience, "has_stalled", False)]),
    ],
    ids=lambda value: value if isinstance(value, str) and " " not in value else "",
)
def test_without_its_guard_a_plot_works_and_is_caught(monkeypatch, plot, violation, removed):
    for owner, attribute, value in removed:
        target = [f"{owner}.{attribute}"] if isinstance(owner, str) else [owner, attribute]
        monkeypatch.setattr(*target, returning(value))
    assert any(violation in found for one in outcomes(plot, 40) for found in one.violations)


def test_the_oracle_catches_assemblies_that_depend_on_the_order_of_arrival(monkeypatch):
    def in_order_of_arrival(outcome):
        return tuple(vacancy for root in outcome.roots for vacancy in root.draw.vacancies)

    monkeypatch.setattr("protocol.terms.outcome.Outcome.vacancies", property(in_order_of_arrival))
    assert any("another order" in found for one in outcomes("order-of-arrival", 40) for found in one.violations)


@pytest.mark.parametrize(("habits", "days"), [(DAILY, 4), (RARELY, 14)])
def test_communities_that_only_look_in_finish_within_days(habits, days):
    assert max(days_to_draw(habits, seed) for seed in range(5)) < days


@pytest.mark.parametrize("seed", [488, 3933, 4997, 5301, 5904, 9610])
def test_schedules_with_a_rare_turn(seed):
    """A first draw that opens late, one that needs a community which has left it, and a fresh start after a move."""
    assert play(seed, FLAT[seed % 38]).violations == []


def test_a_later_roster_is_named_although_it_reached_the_exporter_after_the_draw():
    assert play(1378, "stale-roster").violations == []
