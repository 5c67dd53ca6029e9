"""Why a page refuses what was sent to it."""

from protocol.words.wording import Wording

_NOT_AN_ADDRESS = "{text} is not an address. Write it like town.example.org, with no http://."


class PageKind(Wording):
    # To a steward.
    ALREADY_ANSWERED = "{who} has already been answered. Find them on the Members page."
    BAD_ID = "A member's id is 32 letters and digits. Copy it whole from their page, or leave it out."
    BAD_MEMBER_URL = (
        "{text!r} cannot be the members' address. Write it like https://town.example.org, with no path.",
        "“{text}” cannot be the public address. Write it like https://town.example.org, with nothing after the name.",
    )
    BAD_OUTSIDE_ADDRESS = _NOT_AN_ADDRESS
    BAD_PLACE = (
        "{typed!r} is not an address to listen on. Write it like 0.0.0.0:8080, with a port to 65535.",
        _NOT_AN_ADDRESS,
    )
    BAD_PORT = "Ports go up to 65535. Choose a lower one."
    CANNOT_WRITE = "Could not write to {folder}: {reason}. Put that right first."
    CHOICES_CHANGED = "Nothing was imported, because the choices changed. Look over the new preview, then confirm."
    CHOOSE_KIND = "Choose whether this is a community or a federation."
    ANSWER_DAYS_NOT_WHOLE = "The days to answer must be a whole number, written in digits."
    DAYS_NOT_WHOLE = "The length of a term must be a whole number, written in digits."
    FILE_TOO_LARGE = "That is too large to send. Choose a file of up to {megabytes} MB."
    FORM_TOO_LARGE = "That is too large to send. Shorten it."
    HEADER_ROW_NOT_WHOLE = "The row of the headings must be a whole number, or 0 if there are none."
    MEMBER_GONE = "This person is no longer on the list under that id. Look for them on the Members page."
    NEIGHBOUR_GONE = "They are no longer in this federation."
    NOBODY_CHOSEN = "Tick at least one person first."
    NO_LONGER_AWAITED = "Nothing was done, because someone whom you chose is no longer awaited. Look again."
    NO_LIST = "No file came, or it is empty. Choose the file that lists your members."
    NO_RECORD = "No record came, or the file is empty. Choose the file that was downloaded from a draw."
    PASSPHRASES_DIFFER = "The two passphrases differ. Type them again."
    PORT_NOT_WHOLE = "The port must be a whole number, written in digits."
    RESERVES_NOT_WHOLE = "The number of reserves must be a whole number."
    SEATS_NOT_WHOLE = "The number of seats must be a whole number, written in digits."
    UPLOAD_GONE = "That upload is no longer held. Choose the file again."
    WAIT_NOT_WHOLE = "The wait must be a whole number, written in digits."

    # To a member, or to anyone.
    DETAILS_MISSING = "Give your name, and an email address or a phone number, so that you can be told if picked."
    NEW_DRAW = "There has been a new draw since you opened this page. Read it again, then answer."
    NO_INVITES_HERE = "Only a federation invites, and this is a community."
    NO_RECORD_YET = "There is no such draw here yet, so there is no record to download."
    NO_SEAT = "You hold no seat in this term, so there is nothing to accept or decline."
    NO_SUCH_DRAW = "There is no draw for that term here."
    SEATS_CHANGED = "The seats have changed since this page was opened. Read it again, then answer."
    SIGN_UPS_CLOSED = "Sign-ups are closed. Ask the steward to add you."
    TOO_MANY_AT_ONCE = "Too many people have signed up just now. Wait ten minutes, then send this again."
    TOO_MANY_WAITING = "Too many sign-ups are waiting for the steward. Try again in a few days, or ask them."
