"""What is said of links that a parent serves."""

from protocol.words.wording import Wording


class RelayKind(Wording):
    # To a community's steward.
    AT_PARENT = "The links that members get lead to {parent}, at {address}, and work while this device is off."
    AT_HOME = "The links that members get lead to this computer, and work only while the program runs."
    NO_LINKS = "Members get no links, since neither this device nor a federation serves them."
    STUCK = (
        "An answer from the federation could not be read or acted on. Until it can, nobody whose link leads there "
        "lapses. Ask those who are awaited yourself."
    )
    # To a federation's.
    SERVING = "This federation takes the answers of members of {names}."
    OFFERED = "This federation offers to take answers for its communities. None uses that now."
    NOT_OFFERED = "This federation takes no answers for its communities."
    PAGES_OFF = (
        "This federation takes no answers for its communities, since its pages are off. See `assembly open --help`.",
        "This federation takes no answers for its communities, since the public page is off.",
    )
    # To a member.
    TOO_MANY_REPLIES = "This link can take no more answers. Give yours to your steward."
