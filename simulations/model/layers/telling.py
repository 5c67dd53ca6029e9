"""A federation F tells its head H of its draws and vacancies, and is all that its communities hear of H.

F's keyholders are a, b and Z, which signs anything. It can invent a panel XY, a draw or a vacancy, and a head T in
whose circle it shows its communities only the truth. H may draw at any moment, on the latest offer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.walk import Event

REAL_PANEL, INVENTED_PANEL = "abZ", "XY"
OLD, NEW, INVENTED = "old", "new", "invented"
MOST_RECORDS = 3


class Told(NamedTuple):
    """An offer, whose panel also stands for the successors that it foretells, or else an update."""

    rests_on: str  # a draw in F's home, or a vacancy in it
    is_true: bool
    panel: str | None = None

    def __str__(self) -> str:
        truth = "a true" if self.is_true else "a false"
        if self.panel:
            return f"{truth} offer of the {self.rests_on} draw, with the panel {self.panel}"
        return f"{truth} update on the {self.rests_on} vacancies"


class State(NamedTuple):
    log: tuple[Told, ...] = ()  # F's in H's circle, since H last drew
    has_drawn: bool = False
    above: str = "H"
    witnessed: frozenset[tuple[str, str]] = frozenset()  # who has signed the new draw's summary, and for which head
    shown: int = 0  # how much of the log a community below holds
    holds_home: bool = False  # whether it also holds F's home, up to the new draw and its witnesses


@dataclass(frozen=True)
class Telling(Scene[State]):
    lies: bool = True
    has_offered_before: bool = True

    def start(self) -> State:
        return State()

    def steps(self, state: State) -> Iterator[tuple[Event, State]]:
        if not state.has_drawn:
            yield ("F draws",), state._replace(has_drawn=True)
        else:
            yield ("the new draw reaches a community below",), state._replace(holds_home=True)
            for name in filter(str.islower, REAL_PANEL):
                signed = state.witnessed | {(name, state.above)}
                yield (name, "witnesses it for", state.above), state._replace(witnessed=signed)
        for head in "HT" if self.lies else "":
            yield ("F says that its head is", head), state._replace(above=head)
        for told in self._signable(state) if len(state.log) < MOST_RECORDS else ():
            yield ("F signs", told), state._replace(log=(*state.log, told))
        if state.shown < len(state.log):
            yield ("F shows its communities", state.log[state.shown]), state._replace(shown=state.shown + 1)

    def breaches(self, state: State) -> Iterator[tuple[Breach, str]]:
        offers = [told for told in state.log if told.panel]
        if offers and not offers[-1].is_true and not self._is_named_above(offers):
            yield Breach.LIE_ABOVE, f"H can draw on {offers[-1]}, and its record names nothing"
        if not self.lies and self._is_blamed_below(state):
            yield Breach.BLAME, "a community says that F lied"
        # F cannot stay in good standing above without its real panel, and that is when its communities catch up.
        vouched = next((place for place, told in enumerate(state.log) if told.panel == REAL_PANEL), -1)
        lie = next((told for told in state.log[: vouched + 1] if not told.is_true), None)
        if lie and state.holds_home and not self.is_noticed_below(state):
            yield Breach.LIE_BELOW, f"nobody below is warned of {lie}"

    def is_noticed_below(self, state: State) -> bool:
        shown = state.log[: state.shown]
        is_unshown = any(told.rests_on not in _held(state) for told in shown)
        expects_news = state.holds_home and any(head == "H" for _, head in state.witnessed)
        has_news = any(told.panel and told.rests_on == NEW for told in shown)
        return (
            self._is_blamed_below(state)
            or (is_unshown and self.keeps(Rule.UNSHOWN_IS_NAMED))
            or (expects_news and not has_news and self.keeps(Rule.NEWS))
        )

    def _signable(self, state: State) -> Iterator[Told]:
        real = (OLD, NEW) if state.has_drawn else (OLD,)
        claims = [(one, True) for one in real]
        claims += [(one, False) for one in (*real, INVENTED) if self.lies]
        offered = {told.rests_on for told in state.log if told.panel} | {OLD}
        for (draw, is_true), panel in product(claims, (REAL_PANEL, INVENTED_PANEL) if self.lies else (REAL_PANEL,)):
            if draw not in offered and self._is_witnessed(state, offer := Told(draw, is_true, panel)):
                yield offer
        if all(told.panel for told in state.log):
            yield from (Told(*claim) for claim in claims)

    def _is_witnessed(self, state: State, offer: Told) -> bool:
        honest = {name for name, head in state.witnessed if head == "H" or not self.keeps(Rule.WITNESS_NAMES_HEAD)}
        panel = offer.panel or ""
        signed = sum(name.isupper() or (offer.is_true and name in honest) for name in panel)
        return 2 * signed > len(panel) if self.keeps(Rule.MAJORITY) else signed > 0

    def _is_named_above(self, offers: list[Told]) -> bool:
        if not self.has_offered_before and self.keeps(Rule.FIRST_OFFER):
            return True
        chain = [Told(OLD, True, REAL_PANEL), *offers] if self.has_offered_before else offers
        links = pairwise(chain if self.keeps(Rule.WHOLE_CHAIN) else chain[-2:])
        return self.keeps(Rule.PANEL_CHAIN) and any(before.panel != after.panel for before, after in links)

    def _is_blamed_below(self, state: State) -> bool:
        return self.keeps(Rule.FROM_BELOW) and any(
            not told.is_true if told.rests_on in _held(state) else not self.keeps(Rule.UNSHOWN_IS_NO_LIE)
            for told in state.log[: state.shown]
        )


def _held(state: State) -> tuple[str, ...]:
    return (OLD, NEW) if state.holds_home else (OLD,)
