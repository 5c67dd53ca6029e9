"""What a roster can have to tell its steward."""

from protocol.words.wording import Wording

NOT_A_CHOICE = "That is not one of the choices. Choose one from the list."


class RosterKind(Wording):
    LISTED_TWICE = (
        "Some entries are one person listed twice, and each active entry has a chance in the draw: {pairs}. Keep the "
        "one that holds a seat or has opted out, if either does, and remove the other with `assembly members remove "
        "ID`. If they are two people, give them different names.",
        "Some members are listed twice, which gives them two chances. See who on the Members page.",
    )
    RENUMBERED = (
        "Member numbers have passed from one person to another, so they were left out and people were matched by name. "
        "If the numbers are right, use --identify-by number.",
        "Member numbers have passed from one person to another, so they were left out and people were matched by name. "
        "If the numbers are right, set “Identify people by” to “Member number”.",
    )

    # Refusals.
    ALREADY_LISTED = (
        "{who} is already on the roster with these details ({status}). Change that entry with `assembly members set "
        "{id}`.",
        "{who} is already on the member list with these details ({status}). Change that entry instead.",
    )
    BAD_ADDRESS = (
        "{text!r} is not an email address. Write it like {example}.",
        "“{text}” is not an email address. Write it like {example}.",
    )
    BAD_COUNTRY = "{text!r} is not a country's code. {advice}.", NOT_A_CHOICE
    BAD_NAME_RULE = "There is no rule for new names called {text!r}. Choose guess, rename or add.", NOT_A_CHOICE
    BAD_PHONE = (
        "{text!r} is not a phone number. Write it like {example}.",
        "“{text}” is not a phone number. Write it like {example}.",
    )
    BAD_STATUS = "There is no status called {text!r}. Choose from {statuses}.", NOT_A_CHOICE
    LISTS_NOBODY = "The file lists nobody who can be imported. Check that it is the right file."
    LISTS_NOBODY_USABLE = (
        "The file lists nobody who can be imported (row {row!s}: {why}). Check that it is the right file.",
        "The file lists nobody who can be imported. Check that it is the right file. Row {row}: {why}",
    )
    NO_DETAILS = "A member needs a name, an email address, a phone number or a member number. Give at least one."
    NO_SUCH_MEMBER = (
        "No member has the id {id!r}. See who is on the roster with `assembly members list`.",
        "This person is no longer on the list under that id. Look for them on the Members page.",
    )
    TOO_MANY = (
        "This device can hold a list of up to {most:person/people}, so nothing was changed. A longer list needs the "
        "program on a computer. You can move there, and lose nothing, under Settings."
    )
    TOO_LONG = "A member's details can be at most {most:character} each. Shorten them."
