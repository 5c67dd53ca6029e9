"""What a node can have to tell its steward about itself, its peers and the next draw."""

from protocol.words.wording import Wording


class Notice(Wording):
    # About a seat.
    ASKED_ELSEWHERE = "Another of this member's communities asks them about their seats. Record the answer there."

    # About the node.
    CONVENES_IN_VAIN = (
        "Its charter says to draw by itself, but a community with a parent does not convene. Its federation can.",
        "Your settings say to draw automatically, but in a federation only the federation starts a draw.",
    )
    LISTING = (
        "It is preparing its signed list of members, which takes about half a minute for each million.",
        "The member list is being prepared for the draw. That takes about half a minute for each million.",
    )
    AT_ITS_LIMIT = (
        "{who} has sent or passed on far more than honest use needs, and has reached its limit. Draws go on. Ask its "
        "steward why, or remove it with `assembly drop`, which also deletes what it left.",
        "{who} has sent or passed on far more than honest use needs, and has reached its limit. Draws go on. Ask its "
        "steward why, or remove it on the Federation page, which also deletes what it left.",
    )
    LOGS_FULL = (
        "Some records are past this node's limits on logs, which honest use does not reach, and were not taken. If "
        "rounds stall, leave the federation above with `assembly drop`, which deletes what it left.",
        "Someone in the federation has sent far more than honest use needs, and the rest was refused. If draws stall, "
        "leave the federation above on the Federation page, which deletes what it left.",
    )
    NEWER_FORMAT = (
        "Another node writes records in a newer format. Upgrade assembly to follow it.",
        "Someone in the federation uses a newer version of the program. Upgrade to keep up.",
    )
    NO_LINK = (
        "No link to {who} ({reason}). If it has moved, join again with a new invite.",
        "There is no connection to {who} just now. If it has moved, join again with a new invite.",
    )
    RECOVERING = (
        "Restored from a backup, and signing nothing until it has caught up with {who}. If they cannot find each "
        "other, make the link again with a new invite. Only if it signed nothing after the backup that they alone "
        "hold, `assembly resume` ends the wait; otherwise that would fork its log for good.",
        "This was restored from a backup, and takes no part until it has caught up with {who}. If they cannot find "
        "each other, join again with a new invite. Stop waiting only if you are sure that nothing happened after the "
        "backup. Otherwise it could never take part again.",
    )
    RECOVERING_FROM_UNKNOWN = (
        "a node that it federated with after the backup",
        "someone who was linked after the backup",
    )
    STOPPED = "The node is stopped. Start it with `assembly run`.", "The program is stopped."
    STORAGE_TROUBLE = (
        "{trouble} Until then this node is silent; it then stores what it holds, and goes on.",
        "{trouble} Until then nothing is sent to the others. It then goes on by itself.",
    )

    # About its peers.
    CLOCK_AHEAD = (
        "The clock of {who} is about {gap} ahead of this node's. One of the two is wrong: check the date and time on "
        "both.",
        "The clock of {who} is about {gap} ahead of yours. One of the two is wrong: check the date and time on both.",
    )
    CLOCK_BEHIND = (
        "The clock of {who} is about {gap} behind this node's. One of the two is wrong: check the date and time on "
        "both.",
        "The clock of {who} is about {gap} behind yours. One of the two is wrong: check the date and time on both.",
    )
    OUTDATED = (
        "Last heard running release 1.0.0, and counting as absent: {who}. Their stewards must upgrade. Until then "
        "they hear of nothing that upgraded nodes sign, declines included.",
        "Still using version 1.0.0, and counting as absent: {who}. Their stewards must upgrade. Until then they hear "
        "nothing from those who have, not even who declined.",
    )
    OUR_TWIN = (
        "Two copies of this node are running with one key, as seen by {who}. Stop one of them now: as soon as both "
        "sign, the log forks for good.",
        "Two copies of this program are running in your name, as seen by {who}. Stop one of them now, or neither will "
        "be able to take part again.",
    )
    THEIR_TWIN = (
        "Two copies are running with the one key of {who}. Both have been told; one must be stopped.",
        "Two copies of the program are running in the name of {who}. Both have been told; one must be stopped.",
    )

    # About the sitting draw.
    BOUND_TO_FRESH = (
        "They now sign only for a fresh start: a federation asks with `assembly draw --fresh`.",
        "They now take part only in a fresh start, which a federation asks for on its Draw page.",
    )
    DRAWN_SINCE = (
        "Term {successor} has since been drawn there without this node.",
        "Term {successor} has since been drawn there without you.",
    )
    FROZEN_WITHOUT_US = (
        "Term {term} was frozen without this node, from its last signed roster.",
        "Term {term} was drawn while you were away, from the last member list that you sent.",
    )
    JOINED_IN_MID_TERM = "{who} joined {parent} in mid-term, and will have seats there from the next draw."
    LEFT_IN_MID_TERM = "{who} left {parent} in mid-term."
    MAY_SIT_TWICE = (
        "{people}, who sit here for {who}, have the same email or phone. If they are one person, one of their "
        "communities should give up that seat, and take them off its list."
    )
    NO_ASSEMBLY_YET = (
        "{who} has no assembly yet. `assembly draw` there draws one from its children's sitting ones.",
        "{who} has no assembly yet. Its steward can draw one from the assemblies that already sit.",
    )
    PASSED_OVER = (
        "Another draw of term {term} was opened too. This node stays with the fresh start that it locked.",
        "Another draw of term {term} was finished too. You stay with the fresh start that you confirmed.",
    )
    REMOVED_IN_MID_TERM = "{who} was removed from {parent} in mid-term."
    RESTS_ON_EARLIER = (
        "Those who sit in {who} were drawn from term {term} here, and keep those seats until the next draw there. "
        "`assembly show --term {term!s}` lists them.",
        "Those who sit in {who} were drawn from term {term} here, and keep those seats until the next draw there.",
    )
    ROSTERS_ARRIVING = (
        "Term {term} is drawn, and its rosters are still arriving.",
        "Term {term} is drawn, and its member lists are still arriving.",
    )
    SEATS_STAY = (
        "Its members keep their seats there until the next draw, due on {ends}, which its node still helps to decide.",
        "Its members keep their seats there until the next draw, due on {ends}, which it still helps to decide.",
    )

    # On the checklist.
    EMPTY_ROSTERS = (
        "No members yet: {who}. An empty roster gives an empty assembly.",
        "No members yet: {who}. An empty list gives an empty assembly.",
    )
    NOT_MATCHING = (
        "Opted out of matching: {who}. Anyone also on another roster counts twice.",
        "These do not compare their member lists with the others: {who}. Anyone also on another list counts twice.",
    )
    OFFLINE = (
        "Offline: {who}. With {needed} of the {total} communities the round goes ahead. They need not be online "
        "together, and the absent take part through their last signed rosters.",
        "Offline: {who}. With {needed} of the {total:community/communities} the draw goes ahead. They need not be "
        "online together, and the absent take part with the last member list that they sent.",
    )
    SHORTER_TERM = "This term is shorter than was agreed by {who}, whose stewards must approve."

    # Why a request cannot be met.
    DISK_FULL = (
        "The node could not write to its disk, so nobody has been told of this. Free some space: if the node is still "
        "running then, it stores and sends it by itself.",
        "This could not be saved, so nobody has been told of it. Free some disk space: if the program is still "
        "running then, it saves and sends it by itself.",
    )
    NOT_DRAWN = (
        "No assembly has been drawn for this node yet. A federation's steward runs `assembly draw`.",
        "No assembly has been drawn here yet. A federation's steward starts the draw.",
    )
    NOT_RECOVERING = (
        "This node is not waiting after a restore, so there is nothing to resume.",
        "Nothing is being awaited after a restore, so there is nothing to resume.",
    )
    NO_MEMBERS = (
        "This node is a federation, which has no members of its own. Do this on the community.",
        "This is a federation, which has no members of its own. Do this on the community's pages.",
    )
    NO_SUCH_TERM = (
        "This node holds no draw for term {term}. `assembly history` lists the terms.",
        "There is no draw for term {term} here. The History page lists the terms.",
    )
    REQUEST_CHANGED = (
        "What is asked has changed since `assembly status` showed it. Read it there again.",
        "What is asked has changed since this page was shown. Read it again before you approve.",
    )
    ROSTERS_MISSING = (
        "Term {term} is drawn, but its rosters have not all arrived. Keep the node running.",
        "Term {term} is drawn, but its member lists have not all arrived. Keep the program running.",
    )
    ROUND_STOPPED = "The round has stopped. {advice}", "The draw has stopped. {advice}"


class VisitKind(Wording):
    """Whether a community's program can be closed."""

    DONE = "Everything is up to date. It is safe to close."
    DONE_ALONE = "Everything is saved. It is safe to close."
    DONE_BUT_SERVING = "Everything is up to date. It is safe to close, but your members' pages will be down meanwhile."
    DONE_FOR_NOW = "Your part is done for now. It is safe to close. Open it again in a day or so, as the draw goes on."

    AWAITS_APPROVAL = "A draw is waiting for your approval. Look it over before you close this."
    CONNECTING = "Connecting to {who}. Keep this open."
    EXCHANGING = "Exchanging news with {who}. Keep this open."
    LEAVING_LINKS = "Collecting answers and updating your members' links at {who}. Keep this open."
    LISTING = "Preparing the member list for the draw. Keep this open."
    MAILING = "Sending emails. Keep this open."
    NEXT_STEP_NEAR = "The draw's next step is moments away. Keep this open."
    NOT_TAKING_PART = "You are not taking part just now. The Home page says why."
    UNREACHED = "{who} could not be reached. Nothing is lost if you close this, but open it again later."
    UNSAVED = "Something could not be saved. Keep this open, and free some space."


class NextStep(Wording):
    """Towards a full room."""

    INVITE = (
        "Write the invitation with `assembly invitation`, so that people know what they are asked to do.",
        "Write the invitation, so that people know what they are asked to do.",
    )
    TELL = (
        "Tell {people:person/people} that they were picked, with `assembly notify` or on the page Answers.",
        "Tell {people:person/people} that they were picked.",
    )
    ASK_TO_TELL = "Ask {who} to tell {people:person/people} that they were picked."
    ASK_TO_OPEN = "Some answers have not come from {who}. Ask them to open the program, in its latest version."
    WAIT = "Wait for the answers of {people:person/people}, or remind them."
    OURS_DONE = "None of your members is awaited here."
    NOBODY_LEFT = "Everyone who sits has confirmed. Nobody is left to fill {seats:seat}."
    FULL = "Every seat is filled and confirmed."
