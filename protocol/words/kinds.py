"""What a round can have to tell a steward, and every action that can help."""

from protocol.words.wording import Wording


class Action(Wording):
    APPROVE_THERE = "Their stewards must run `assembly approve`.", "Their stewards must approve the draw."
    ASK_FRESH = (
        "Ask for a fresh start with `assembly draw --fresh`, which two thirds of the stewards must approve.",
        "Ask for a fresh start on the Draw page. Two thirds of the stewards must approve it.",
    )
    ASK_PARENT = "Ask its steward to run `assembly draw`.", "Ask its steward to start the draw."
    DROP = (
        "Its parents and children can carry on without it by `assembly drop`.",
        "Those linked to it can remove it on the Federation page, and carry on without it.",
    )
    DROP_CONVENOR = (
        "Another federation can convene, or you can leave it with `assembly drop`.",
        "Another federation can start the draw, or you can leave this one on the Federation page.",
    )
    FRESH_IF_STUCK = (
        "If it cannot, ask for a fresh start with `assembly draw --fresh`.",
        "If it cannot, ask for a fresh start on the Draw page.",
    )
    INVITE = (
        "Its steward can run `assembly invite`, and give the code to a community to `assembly join`.",
        "Its steward can invite a community to join.",
    )
    KEEP_RUNNING = "Keep the node running, and try again.", "Keep the program running, and try again."
    NUDGE = (
        "Their stewards must start their nodes, if only for a minute.",
        "Ask their stewards to open the program, if only for a minute.",
    )
    NUDGE_OR_FRESH = (
        "Their stewards must start their nodes, if only for a minute. If too many are gone for good, drop them and "
        "ask for a fresh start with `assembly draw --fresh`.",
        "Ask their stewards to open the program, if only for a minute. If too many are gone for good, remove them on "
        "the Federation page, and ask for a fresh start on the Draw page.",
    )
    NUDGE_OR_DROP = (
        "Their stewards must start their nodes, if only for a minute. Newcomers who stay away can be dropped, or else "
        "the node through which they are linked.",
        "Ask their stewards to open the program, if only for a minute. Newcomers who stay away can be removed on the "
        "Federation page.",
    )
    REPLACE_NODE = (
        "Make a new node in its place, and ask the other stewards to drop this one.",
        "Set it up again from the start, and ask the other stewards to remove the old one.",
    )
    SEE_STATUS = "`assembly status` shows what is going on.", "The Draw page shows what is going on."
    SEE_WHO_IS_AWAITED = (
        "Keep it running; `assembly status` says who is awaited.",
        "Keep it running. The Home page says who is awaited.",
    )
    SHOW = "See who does with `assembly show`.", "See who does on the Assemblies page."
    SHOW_OR_DRAW_EARLY = (
        "See it with `assembly show`. To redraw sooner, with the other stewards' approval, use "
        "`assembly draw --early`.",
        "See it on the Assemblies page. To draw again sooner, ask the other stewards for an early draw.",
    )
    USE_RANKED = "Use `assembly draw --method ranked`.", "Draw by the ranked method, from the command line."
    WAIT_OR_DRAW_EARLY = (
        "Wait for the next term, or redraw every assembly now with `assembly draw --early`, which the other stewards "
        "must approve.",
        "Wait for the next term, or ask for an early draw of every assembly, which the other stewards must approve.",
    )


class Kind(Wording):
    # Why a draw is unfair.
    BIASED_UNASKED = "The plan does not give equal chances, and the proposal did not say so."
    CHILDREN_OVERLAP = "{who} share members, who would have two chances in a draw from their sitting assemblies."
    FALSE_DEALING = "A dealing in it is false.", "One community's part of the random number is false."
    LACKS_FLOORS = (
        "A charter insists on floors, and the plan does not guarantee them.",
        "A federation insists on a minimum of seats for each of its parts, and the plan does not guarantee it.",
    )
    NOT_IN_BASE = "{who} has no assembly in the draw named for it."
    NOT_LAMINAR = (
        "A draw from sitting assemblies must use the laminar method.",
        "It uses the wrong method for a draw from sitting assemblies.",
    )
    PLAN_FAILS = "The check of the plan says: {reason}"
    ROSTER_OUT_OF_ORDER = (
        "The roster of {who} is out of order or lists someone twice.",
        "The member list of {who} is out of order or lists someone twice.",
    )

    # Why a steward's request cannot be met.
    ALREADY_DRAWN = "Term {term} is already drawn, and runs until {ends}."
    BAD_NAME = (
        "A node's name is 1 to {most} printable characters. Choose another.",
        "The name must have 1 to {most} ordinary characters. Choose another.",
    )
    BAD_SEATS = "An assembly cannot have {seats} seats. Give a number from 1 to {most}."
    BAD_TERM = (
        "A term lasts from one second to 20 years. Give a length such as 365d.",
        "A term lasts at most 20 years. Give a number of days, such as 365.",
    )
    BASE_IS_GONE = (
        "These communities sit on a draw that cannot be followed from here: most of its communities are elsewhere.",
        "Most of the communities that were in the last draw are no longer here, and the next one needs them.",
    )
    CANNOT_PROVE = (
        "That member is in another community too, and our signed list, which proves that, has not come back yet."
    )
    CHILDLESS = (
        "{who} has no children, so there is nobody to draw from.",
        "Nobody has joined {who} yet, so there is nobody to draw from.",
    )
    CHILD_UNSEATED = "A term is running until {ends}, and there is no assembly yet to draw from in {who}."
    COMMUNITY_CONVENES = "A community does not convene: {who} does.", "A community does not start the draw: {who} does."
    CYCLE = (
        "{parent} is already below {child}, so this would make a cycle. A federation cannot be its own descendant; "
        "invite the other way round, or not at all.",
        "{parent} is already part of {child}, and a federation cannot be part of itself. Invite the other way round, "
        "or not at all.",
    )
    FULL = (
        "A federation has at most {nodes} nodes and {edges} edges, and this is full.",
        "This federation is full: it can hold {nodes} communities and federations, with {edges} links between them.",
    )
    INVITATION_TOO_LONG = "Each part of an invitation can have at most {most} characters. Shorten it."
    INVITE_MISTYPED = (
        "This invite code is mistyped or cut short. Copy it again, whole; it starts with `invite1`.",
        "This invite is mistyped or cut short. Copy it again, whole.",
    )
    INVITE_TOO_NEW = (
        "This invite is mistyped, or from a newer version of assembly. Check it, or upgrade.",
        "This invite is mistyped, or from a newer version of the program. Check it, or upgrade.",
    )
    NOTHING_TO_APPROVE = (
        "No round is waiting for this node's approval, or it has already been given.",
        "No draw is waiting for your approval, or you have already given it.",
    )
    NOTHING_TO_CANCEL = "This node has no round that it could call off.", "You have no draw that you could call off."
    NOT_SEATED = "That member holds no seat in this term."
    NOT_SEATED_THERE = "That member holds no seat in {text}. They sit in {seats:all}."
    NO_NEIGHBOURS = "{who} has no {role} called {text}. It has none.", "{who} is not linked to anyone."
    NO_SEAT_YET = "No assembly has been drawn yet, so there is no seat to decline."
    NO_SUCH_METHOD = "There is no method {method}. Choose one of {methods}."
    NO_SUCH_NEIGHBOUR = (
        "{who} has no {role} called {text}. Choose from {choices:all}.",
        "{who} is not linked to {text}.",
    )
    OLD_ROUND_UNFINISHED = (
        "A round of release 1.0.0 is unfinished at {who}, and its result may have been seen.",
        "A draw from before the upgrade is unfinished at {who}, and its result may have been seen.",
    )
    OWN_FORK = (
        "This node's log has forked, most likely because two copies of its folder ran. It signs nothing more.",
        "Two copies of this program have signed different things in your name, so it signs nothing more.",
    )
    RESTORED = (
        "This node was restored from a backup, and signs nothing until it has heard from its parents and children.",
        "This was restored from a backup, and signs nothing until it has heard from those linked to it.",
    )
    SEVERAL_NEIGHBOURS = (
        "{who} has more than one {role} called {text}. Choose from {choices:all}.",
        "{who} is linked to more than one called {text}.",
    )
    TABLE_TOO_LARGE = "The table is too large to send.", "The plan is too large to send."
    TOO_FEW_SEATS = (
        "{parent} seats {seats} of at most {people} people, but draws them from {child}, which seats only {has} of "
        "{size}, so chances could not be equal. With `assembly charter --seats`, give {child} at least {needs} seats, "
        "or {parent} fewer.",
        "{parent} seats {seats} of at most {people} people, but draws them from {child}, which seats only {has} of "
        "{size}, so chances could not be equal. In Settings, give {child} at least {needs:seat}, or {parent} fewer.",
    )
    TOO_LARGE = (
        "A round covers at most {nodes} nodes and {edges} edges. Split the federation.",
        "A draw covers at most {nodes} communities and federations, with {edges} links. Split the federation.",
    )
    TOO_LATE_TO_CANCEL = (
        "The draw is frozen, and the communities go on with it without the convenor. Someone may have seen its result "
        "by now, so it has to finish.",
        "It is too late to call off the draw: the communities now go on with it by themselves. Someone may have seen "
        "its result by now, so it has to finish.",
    )
    WAIT_OUT_OF_RANGE = "The wait must be from 0 to {most} seconds."

    # Why a community asks its steward.
    ASKS_BY_CHARTER = "This community's charter says to ask first.", "Your settings say to ask you first."
    ASKS_EARLY = "Term {term} runs until {ends}, and this would replace its assemblies sooner."
    ASKS_FRESH = (
        "It is a fresh start: it gives up any draw that is under way, and goes ahead without the communities that "
        "are no longer here. Someone may already know how that draw would have fallen."
    )
    ASKS_OTHER_DRAW = "It does not follow this community's own last draw, and other communities would hold the dice."
    ASKS_SHORTER = "Its term would last {length}, and this community agreed to {agreed}."
    ASKS_TO_MOVE = "It has been drawn without this community's consent, and would replace its assembly."

    # Where a round stands.
    AWAITS_FREEZE = (
        "Enough have joined, and {who} is working out the plan. Its node must be running.",
        "Enough have joined, and {who} is working out the plan. Its program must be running.",
    )
    AWAITS_JOINS = "Waiting for {who} to join: {needed} more must."
    AWAITS_LAST_JOINS = "Waiting for {who} to join, though enough have: {convenor} goes ahead after {wait}."
    AWAITS_LOCKS = (
        "Waiting for {who} to lock the draw: {needed} more must.",
        "Waiting for {who} to confirm the draw: {needed} more must.",
    )
    AWAITS_READIES = "Waiting for {who} to check the draw: {needed} more must."
    AWAITS_RETRY = (
        "The attempt fell through, and {who} will try again. Its node must be running.",
        "The attempt fell through, and {who} will try again. Its program must be running.",
    )
    AWAITS_REVEALS = (
        "The draw is decided. Waiting for {who} to reveal: {needed} more must.",
        "The draw is confirmed. Waiting for {who} to throw the dice: {needed} more must.",
    )
    AWAITS_ROSTERS = (
        "No roster has come from {who} yet, which is awaited for a week. Start their nodes, or remove them.",
        "No member list has come from {who} yet. It is awaited for a week. Ask their stewards to open the program, or "
        "remove them.",
    )
    CONVENOR_AT_FAULT = "Its convenor, {who}, {fault}.", "It was started by {who}, which broke the rules. {fault}"
    OWN_REASON = "{reason}", "It could not be done: {reason}"
