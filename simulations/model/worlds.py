"""The worlds that are searched, and for each rule a world in which it is missed."""

from dataclasses import replace

from simulations.model.rules import Breach, Rule
from simulations.model.state import Kind, Succession, World


def _next(base: str, *attempts: str, name: str = "S", stewards: str = "") -> Succession:
    return Succession(name, Kind.NEXT, base, attempts, stewards)


def _first(base: str, *attempts: str, name: str = "P") -> Succession:
    return Succession(name, Kind.FIRST, base, attempts, stewards=base)


def _fresh(base: str, *attempts: str, name: str = "F") -> Succession:
    return Succession(name, Kind.FRESH, base, attempts, stewards=base)


def _world(name: str, *successions: Succession, in_order: bool = False) -> World:
    return World(name, successions, in_order=in_order)


FORKED = _world("2 communities, 2 forked attempts", _next("ab", "ab ab", "ab ab"))
TIED = _world("3 communities, 2 attempts", _next("abc", "abc abc", "abc"), in_order=True)
FORKER = _world("3 and a forker, 2 forked attempts", _next("abcZ", "abcZ abcZ", "abcZ abcZ"), in_order=True)
SPLIT = _world("2, dropped and outnumbered by invented ones", _next("ab", "aXY ab", "bXY ab"))
NEWCOMER = _world("a newcomer added, then dropped", _next("ab", "abc", "aX", stewards="c"))
EARLY = _world("3 and a forker, any stewards approving", _next("abcZ", "abcZ abc", stewards="abc"))
INVENTED = _world("an invented draw to follow", _next("ab", "ab"), _next("XY", "abWXYZ", name="T", stewards="ab"))
RETRIED = _world("a first draw, retried", _first("ab", "ab ab", "abX"))
RIVALS = _world("rival first proposals", _first("ab", "ab"), _first("ab", "ab", name="Q"))
OVERLAID = _world("a first draw over a sitting one", _next("ab", "ab"), _first("aXY", "aXY"))
RESTARTED = _world("a fresh start beside the successor", _next("ab", "ab", stewards="ab"), _fresh("ab", "ab"))
SECEDED = _world("2 of 3 start afresh", _next("abc", "abc"), _fresh("ab", "ab"))
OUTVOTED = _world("a fresh start that needs not all", _next("ab", "ab"), _fresh("abc", "abc"))
MERGED = _world(
    "2 of 3 approve another federation's draw",
    _next("abc", "abc", stewards="ab"),
    _next("X", "abcX", name="T", stewards="ab"),
)
DESERTED = _world(
    "2 of 3 are dropped, and join another draw", _next("abc", "c"), _next("X", "abcX", name="T", stewards="ab")
)
JILTED = _world("a guest locks, and is dropped", _next("a", "ab", "a", stewards="b"), _next("b", "b", name="T"))

SMALL = (
    *(FORKED, TIED, FORKER, SPLIT, NEWCOMER, EARLY, INVENTED, RETRIED, RIVALS, OVERLAID),
    *(RESTARTED, SECEDED, OUTVOTED, MERGED, DESERTED, JILTED),
)

LARGE = (
    _world("2 communities, 3 forked attempts", _next("ab", "ab ab", "ab ab", "ab")),
    _world("3 and a forker, 2 attempts in any order", _next("abcZ", "abcZ abcZ", "abcZ")),
    _world("3 and a forker, 3 attempts", _next("abcZ", "abcZ abcZ", "abcZ", "abcZ"), in_order=True),
    _world("3 and a forker, changing graphs", _next("abcZ", "abZ cXY", "abcd", stewards="d"), in_order=True),
    _world("5 and 2 forkers, 2 attempts", _next("abcdeYZ", "abcdeYZ", "abcdeYZ"), in_order=True),
    _world("3 and a forker, and a fresh start", _next("abcZ", "abcZ"), _fresh("abcZ", "abcZ")),
    _world("a fresh start between 2 attempts", _next("ab", "ab", "ab"), _fresh("ab", "ab", "aX")),
    _world("rival first proposals that share one", _first("abX", "abX"), _first("bc", "bc", name="Q")),
    _world(
        "2 federations invite each other",
        _next("a", "ab", "a", stewards="b"),
        _next("b", "ab", "b", name="T", stewards="a"),
    ),
    _world("2 fresh starts", _next("ab", "ab"), _fresh("ab", "ab"), _fresh("a", "ab", name="G")),
)

# Searching in order is exact only under the whole rules.
LEFT_OUT = tuple(
    (replace(world, without=rule, in_order=False), breach)
    for rule, world, breach in (
        (Rule.PROMISE, FORKED, Breach.TWO_SUCCESSORS),
        (Rule.ONE_READY, FORKED, Breach.TWO_SUCCESSORS),
        (Rule.CARRYING, FORKED, Breach.TWO_SUCCESSORS),
        (Rule.LOCK, TIED, Breach.TWO_SUCCESSORS),
        (Rule.BASE_QUORUM, SPLIT, Breach.TWO_SUCCESSORS),
        (Rule.LEAVERS_COUNT, SPLIT, Breach.TWO_SUCCESSORS),
        (Rule.BASE_ALONE, SPLIT, Breach.DEAD_END),
        (Rule.TERM, EARLY, Breach.EARLY),
        (Rule.CONSENT, INVENTED, Breach.EARLY),
        (Rule.GUARDED_MOVE, INVENTED, Breach.EARLY),
        (Rule.ONE_SUCCESSION, RIVALS, Breach.TWO_SEEDS),
        (Rule.ONE_SUCCESSION, INVENTED, Breach.TWO_SEEDS),
        (Rule.NO_SECOND_FIRST, OVERLAID, Breach.SECOND_DRAW),
        (Rule.OWN_RETRY, RETRIED, Breach.DEAD_END),
        (Rule.FRESH_ASIDE, RIVALS, Breach.DEAD_END),
        (Rule.FRESH_IS_FINAL, RESTARTED, Breach.BACK_FROM_FRESH),
        (Rule.FRESH_WINS, OUTVOTED, Breach.BACK_FROM_FRESH),
        (Rule.APPROVALS_LAPSE, RESTARTED, Breach.BACK_FROM_FRESH),
        (Rule.APPROVALS_LAPSE, MERGED, Breach.SECOND_DRAW),
        (Rule.RELEASE, JILTED, Breach.DEAD_END),
        (Rule.SITTING_LOCKS, DESERTED, Breach.SECOND_DRAW),
    )
)
