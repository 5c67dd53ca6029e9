"""The rules that a search can leave out, and the promises that they are there to keep."""

from enum import Enum


class Rule(Enum):
    PROMISE = "a join rules out lower attempts"
    ONE_READY = "one ready an attempt"
    CARRYING = "a freeze carries the highest lock"
    LOCK = "a second vote, the lock"
    BASE_QUORUM = "a quorum in the base"
    LEAVERS_COUNT = "leavers stay in the base"
    BASE_ALONE = "a carried draw needs only the base"
    TERM = "no unasked step before the term has run"
    CONSENT = "ready and lock need a join's consent"
    ONE_SUCCESSION = "locks in one succession until it moves"
    NO_SECOND_FIRST = "no first draw for one that sits"
    OWN_RETRY = "a lock does not bar its own first draw's retries"
    FRESH_ASIDE = "a lock does not bar a fresh start"
    FRESH_IS_FINAL = "locking a fresh start gives up what it replaces"
    FRESH_WINS = "moving to a fresh start gives up what it replaces"
    GUARDED_MOVE = "moves only by its lock, its old quorum or its steward"
    APPROVALS_LAPSE = "approvals lapse on moving"
    RELEASE = "a decision that leaves it out frees it"
    SITTING_LOCKS = "an old quorum counts only those still on that draw"


class Breach(Enum):
    TWO_SUCCESSORS = "one succession decides two draws"
    EARLY = "a community can be moved early, unapproved"
    SECOND_DRAW = "a second, unapproved draw can move a community"
    TWO_SEEDS = "a community locks two decided draws that seat it"
    BACK_FROM_FRESH = "a community ends on what its fresh start replaced"
    DEAD_END = "honest communities can no longer decide"
