"""Why an invite could not be made, or did not work."""

from enum import unique

from protocol.words.wording import Wording


@unique
class InviteKind(Wording):
    # At the federation.
    BAD_ADDRESS = (
        "Cannot announce {address}: {error}. Write it like /dns/example.org/tcp/4001 or /dns/example.org/tcp/443/wss.",
        "Others could not reach this computer at that address. Write it like town.example.org.",
    )
    BAD_LIFETIME = "An invite works for between a second and a year. Give a length such as 7d."
    NOT_A_FEDERATION = (
        "Only a federation invites, and this node is a community. Make one with `assembly init NAME --federation "
        "--home DIR`, or ask a federation's steward for a code to `assembly join`.",
        "Only a federation invites, and this is a community. Ask a federation's steward for an invite.",
    )
    NOT_LISTENING = (
        "This node accepts no connections, so nobody could join it. Start it with `assembly run --listen`.",
        "This computer accepts no connections, so nobody could join. Let other computers connect, in Settings.",
    )

    # What it answers. These cross the network in English, and the joiner knows them by their text.
    EXPIRED = "This invite has expired. Ask the federation's steward for a new one."
    UNKNOWN = "The federation does not know this invite. Ask its steward for a new one."
    UPGRADE = (
        "This federation runs a later release of assembly. Upgrade, and use the same code again.",
        "This federation uses a newer version of the program. Upgrade, and use the same invite again.",
    )
    USED = "This invite has already been used, and each works once. Ask the steward for a new one."

    # At the joiner.
    ANSWERED_FOR_ANOTHER = "{who} answered for another federation, so nothing was signed. Ask its steward why."
    LOCAL_ONLY = "Its invite works only on its own machine.", "Its invite works only on its own computer."
    OUTDATED = (
        "That federation runs release 1.0.0. Ask its steward to upgrade, and try the code again.",
        "That federation uses version 1.0.0. Ask its steward to upgrade, and try the same invite again.",
    )
    OWN = (
        "This is the node's own invite, and joining itself would make a cycle. Give it to a child.",
        "This is your own invite. Give it to the community that is to join.",
    )
    RECOVERING = "{who} is catching up after a restore, and admits nobody yet. Try the same code again later."
    REFUSED = "The federation refused, saying: {reason}", "The federation refused. {reason}"
    TOO_SLOW = (
        "The records of {who} did not arrive in time. Run `assembly join` again with the same code.",
        "{who} did not answer in time. Join again with the same invite.",
    )
    TRY_AGAIN = (
        "Check that its node is running and reachable, then try the same code again.",
        "Ask its steward whether its program is running and can be reached, then try the same invite again.",
    )
    UNCONFIRMED = (
        "Both have signed, but {who} went quiet before confirming. Keep this node running to finish.",
        "Both have signed, but {who} went quiet before confirming. Keep this program running to finish.",
    )
    UNREACHABLE = "Could not reach the federation: {reason}. {advice}", "Could not reach the federation. {advice}"
