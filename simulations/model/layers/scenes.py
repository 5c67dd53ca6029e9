"""The scenes that are searched, and for each rule a scene in which it is missed."""

from dataclasses import replace
from typing import Any

from simulations.model.layers.dice import Dice
from simulations.model.layers.refills import Refills
from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.layers.telling import Telling
from simulations.model.layers.timing import Timing
from simulations.model.layers.wave import Wave

LIAR = Telling("layers: a federation that lies")
NEW_LIAR = Telling("layers: one that lies from its first offer", has_offered_before=False)
TRUTHFUL = Telling("layers: an honest one, heard in any order", lies=False)
IN_STEP = Timing("layers: a child that is due with its head")
BEHIND = Timing("layers: a child that is due a day later", term=4)
HASTY = Timing("layers: a child with shorter terms", term=2, began=-1)
THROWER = Dice("layers: a lone community that throws again")
BORROWER = Dice("layers: an honest one", cheats=False)
STRANDED = Dice("layers: an honest one under a silent head", cheats=False, head="silent")
ONE_SEAT = Refills("layers: refills of one seat, which r refuses", barred="r")
TWO_SEATS = Refills("layers: refills of two seats", seats=2)
REGIONS = Wave("layers: a wave through 2 circles", circles=("HRxy", "Rabc"))
DEEP = Wave("layers: a wave through 3 circles", circles=("WHuv", "HRxy", "Ra"))

SMALL: tuple[Scene[Any], ...] = (
    *(LIAR, TRUTHFUL, IN_STEP, BEHIND, HASTY),
    *(THROWER, BORROWER, STRANDED, ONE_SEAT, REGIONS),
)
LARGE: tuple[Scene[Any], ...] = (NEW_LIAR, TWO_SEATS, DEEP)

_MISSED: tuple[tuple[Rule, Scene[Any], Breach], ...] = (
    (Rule.MAJORITY, LIAR, Breach.LIE_ABOVE),
    (Rule.PANEL_CHAIN, LIAR, Breach.LIE_ABOVE),
    (Rule.WHOLE_CHAIN, LIAR, Breach.LIE_ABOVE),
    (Rule.FIRST_OFFER, NEW_LIAR, Breach.LIE_ABOVE),
    (Rule.WITNESS_NAMES_HEAD, LIAR, Breach.LIE_BELOW),
    (Rule.FROM_BELOW, LIAR, Breach.LIE_BELOW),
    (Rule.NEWS, LIAR, Breach.LIE_BELOW),
    (Rule.UNSHOWN_IS_NAMED, LIAR, Breach.LIE_BELOW),
    (Rule.UNSHOWN_IS_NO_LIE, TRUTHFUL, Breach.BLAME),
    (Rule.LATE, IN_STEP, Breach.CHOICE),
    (Rule.NEWER, BEHIND, Breach.CHOICE),
    (Rule.BY_DUE_DATE, BEHIND, Breach.CHOICE),
    (Rule.EARLY, IN_STEP, Breach.EARLY),
    (Rule.FOLLOWS, IN_STEP, Breach.CHOICE),
    (Rule.FOLLOWS, THROWER, Breach.SECOND_THROW),
    (Rule.TOSS_NAMES_DRAW, THROWER, Breach.SECOND_THROW),
    (Rule.LENDER, THROWER, Breach.SECOND_THROW),
    (Rule.UNUSED_TOSS, THROWER, Breach.SECOND_THROW),
    (Rule.OWN_DICE, STRANDED, Breach.DEAD_END),
    (Rule.WHOLE_LIST, ONE_SEAT, Breach.STEERED),
    (Rule.FROM_SCRATCH, ONE_SEAT, Breach.STEERED),
    (Rule.KEPT_BACK, ONE_SEAT, Breach.STEERED),
    (Rule.SEATS_BY_CHILD, ONE_SEAT, Breach.UNSEATED),
    (Rule.WAIT, REGIONS, Breach.PASSED_OVER),
    (Rule.WAIT_BY_DEPTH, REGIONS, Breach.PASSED_OVER),
    (Rule.WAIT_ENDS, REGIONS, Breach.DEAD_END),
    (Rule.QUORUM, REGIONS, Breach.DEAD_END),
    (Rule.REMINDER, REGIONS, Breach.EARLY),
)
LEFT_OUT = tuple((replace(scene, without=rule), breach) for rule, scene, breach in _MISSED)
