"""What a roster can have to tell its steward."""

from enum import unique

from protocol.words.wording import Wording


@unique
class RosterKind(Wording):
    LISTED_TWICE = (
        "Some entries are one person listed twice, and each active entry has a chance in the draw: {pairs}. Keep the "
        "one that holds a seat or has opted out, if either does, and remove the other with `assembly members remove "
        "ID`. If they are two people, give them different names.",
        "Some members are listed twice, which gives them two chances. See who on the Members page.",
    )
