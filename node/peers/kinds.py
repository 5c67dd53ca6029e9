"""Why an invite could not be made, or did not work."""

from protocol.words.wording import Wording


class InviteKind(Wording):
    # At the federation.
    APP_LOCAL_ONLY = "The link to the app works only on this computer."
    APP_NEEDS_HTTPS = (
        "There is no link for phones, because the app does not run from {app}, which is not https. Give an https "
        "address with `assembly run --member-url` or `assembly invite --app-url`.",
        "There is no link for phones, because the app does not run from {app}. It needs an address that starts with "
        "https://.",
    )
    APP_NEEDS_WSS = (
        "There is no link for phones, because the app at {app} can dial only wss, and this node has no such address. "
        "Put a proxy such as nginx in front, and use `assembly run --announce /dns/HOST/tcp/443/wss`.",
        "There is no link for phones, because the app at {app} could not connect to this computer. That takes a web "
        "server in front of it, whose wss:// address you give in Settings.",
    )
    APP_NOT_HOSTED = (
        "There is no link for phones, because this node does not know where the app is. Serve it with `assembly run "
        "--member-pages`, or name a host with `assembly invite --app-url`.",
        "There is no link for phones yet. Turn on your public page, which serves the app, or say where else it is.",
    )
    BAD_APP_URL = "{text} cannot be the app's address. Write it like https://town.example.org/app/."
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
