"""Why a record does not verify."""

from protocol.words.wording import Wording


class Flaw(Wording):
    FAILS = (
        "This record does not verify: {flaw}. Do not rely on it; ask a steward to export it again.",
        "This record does not pass the check. {flaw} Do not rely on it; ask a steward for a new copy.",
    )
    TOO_NEW = (
        "This record cannot be read: {detail}. Upgrade to check it.",
        "This record is from a newer version of the program. Upgrade to check it.",
    )

    # Each completes `FAILS`.
    ADDED_TO = "something was added to it after it was exported", "Something was added to it after it was made."
    CUT_TOO_SHORT = (
        "it leaves out entries that were signed since the term before",
        "It leaves out something that was signed since the term before.",
    )
    DRAWN_TWICE = "term {term} was drawn twice", "Term {term} was drawn twice."
    ENTRY_CHANGED = (
        "the {what} of {who} does not match its signature, so it was changed",
        "Something signed by {who} does not match its signature, so it was changed.",
    )
    ENTRY_DAMAGED = "entry {number} is damaged, as {detail}", "Entry {number} is damaged."
    ENTRY_TOO_NEW = "entry {number} is of a later format than the record", "Entry {number} does not belong in it."
    FALSE_DEALING = "a keyholder's dealing in it is false", "One community's part of the random number is false."
    GAP = (
        "the {what} of {who} rests on an entry that is missing or was changed",
        "Something signed by {who} rests on an entry that is missing or was changed.",
    )
    LOG_CUT = "part of the log of {who} is missing", "Part of what {who} signed is missing."
    MALFORMED = "{detail}", "It is damaged."
    MANIFEST_CHANGED = (
        "its list of contents does not match the exporter's signature",
        "Its list of contents does not match its signature.",
    )
    NOT_A_RECORD = "it is not a record written by `assembly export`", "It is not the record of a draw."
    NOT_THE_ENTRIES = (
        "its entries are not the ones that were exported, so one was replaced, added or moved",
        "One of its entries was replaced, added or moved.",
    )
    NO_BASE = "its plan is unfair or incomplete (an earlier draw is missing)", "An earlier draw is missing from it."
    NO_FREEZE = "the freeze of its draw is missing", "The draw itself is missing from it."
    OUTSIDER = (
        "it was put together by a node outside the draw, or its draws do not belong together",
        "It was put together by an outsider, or its draws do not belong together.",
    )
    PLAN_CHANGED = (
        "the plan is missing, or is not the one that was signed",
        "The plan is missing, or is not the one that was signed.",
    )
    ROSTER_CHANGED = (
        "the {part} of {who} is missing, or is not the one that was signed",
        "The member list of {who} is missing, or is not the one that was signed.",
    )
    SAVED_AS_TEXT = "a program has spoilt it by saving it as text", "A program has spoilt it by saving it as text."
    TOO_FEW_SHARES = (
        "the seed needs {needed} true shares, and it has {held}",
        "Too few communities had thrown the dice: {held} of the {needed} needed.",
    )
    TOO_LARGE = "it is over the limit of 2 GB", "It is over the limit of 2 GB."
    UNFAIR = "its plan is unfair or incomplete ({objection})", "Its plan is unfair or incomplete. {objection}"
    VOID = "the {what} of {who} is void, as it {broken}", "The draw that {who} signed breaks the rules."
