"""Everything that the protocol can have to tell, and every action that can help. Each is given in English here."""

from enum import Enum, unique


@unique
class Action(Enum):
    APPROVE_THERE = "Their stewards must run `assembly approve`."
    ASK_FRESH = "Ask for a fresh start with `assembly draw --fresh`, which two thirds of the stewards must approve."
    ASK_PARENT = "Ask its steward to run `assembly draw`."
    DROP = "Its parents and children can carry on without it by `assembly drop`."
    DROP_CONVENOR = "Another federation can convene, or you can leave it with `assembly drop`."
    FRESH_IF_STUCK = "If it cannot, ask for a fresh start with `assembly draw --fresh`."
    INVITE = "Its steward can run `assembly invite`, and give the code to a community to `assembly join`."
    KEEP_RUNNING = "Keep the node running, and try again."
    NUDGE = "Their stewards must start their nodes, if only for a minute."
    NUDGE_OR_FRESH = (
        "Their stewards must start their nodes, if only for a minute. If too many are gone for good, drop them and "
        "ask for a fresh start with `assembly draw --fresh`."
    )
    NUDGE_OR_DROP = (
        "Their stewards must start their nodes, if only for a minute. Newcomers who stay away can be dropped, or else "
        "the node through which they are linked."
    )
    REPLACE_NODE = "Make a new node in its place, and ask the other stewards to drop this one."
    SEE_STATUS = "`assembly status` shows what is going on."
    SEE_WHO_IS_AWAITED = "Keep it running; `assembly status` says who is awaited."
    SHOW = "See who does with `assembly show`."
    SHOW_OR_DRAW_EARLY = (
        "See it with `assembly show`. To redraw sooner, with the other stewards' approval, use `assembly draw --early`."
    )
    USE_RANKED = "Use `assembly draw --method ranked`."
    WAIT_OR_DRAW_EARLY = (
        "Wait for the next term, or redraw every assembly now with `assembly draw --early`, which the other stewards "
        "must approve."
    )


@unique
class Kind(Enum):
    # What a node has provably done. Each completes `AT_FAULT`.
    AT_FAULT = "{who} {fault}."
    BAD_DEALING = "dealt a share that does not match its commitments"
    FALSE_ASSEMBLY = "published an assembly that the seed does not give; the true one stands"
    FALSE_SHARE = "revealed a false share, which was left out"
    FORKED = "forked its log: it signed two records at position {position}"
    FROZE_UNFAIR = "froze an unfair plan ({objection})"
    SIGNED_VOID = "signed a {what} that {broken}"

    # Why a draw is unfair.
    BIASED_UNASKED = "The plan does not give equal chances, and the proposal did not say so."
    CHILDREN_OVERLAP = "{who} share members, who would have two chances in a draw from their sitting assemblies."
    FALSE_DEALING = "A dealing in it is false."
    LACKS_FLOORS = "A charter insists on floors, and the plan does not guarantee them."
    NOT_IN_BASE = "{who} has no assembly in the draw named for it."
    NOT_LAMINAR = "A draw from sitting assemblies must use the laminar method."
    PLAN_FAILS = "The check of the plan says: {reason}"
    ROSTER_OUT_OF_ORDER = "The roster of {who} is out of order or lists someone twice."

    # Why a steward's request cannot be met.
    ALREADY_DRAWN = "Term {term} is already drawn, and runs until {ends}."
    BAD_NAME = "A node's name is 1 to {most} printable characters. Choose another."
    BAD_SEATS = "An assembly cannot have {seats} seats. Give a number from 1 to {most}."
    BAD_TERM = "A term lasts from one second to 20 years. Give a length such as 365d."
    BASE_IS_GONE = (
        "These communities sit on a draw that cannot be followed from here: most of its communities are elsewhere."
    )
    CANNOT_PROVE = (
        "That member is in another community too, and our signed list, which proves that, has not come back yet."
    )
    CHILDLESS = "{who} has no children, so there is nobody to draw from."
    CHILD_UNSEATED = "A term is running until {ends}, and there is no assembly yet to draw from in {who}."
    COMMUNITY_CONVENES = "A community does not convene: {who} does."
    CYCLE = (
        "{parent} is already below {child}, so this would make a cycle. A federation cannot be its own descendant; "
        "invite the other way round, or not at all."
    )
    FULL = "A federation has at most {nodes} nodes and {edges} edges, and this is full."
    NOTHING_TO_APPROVE = "No round is waiting for this node's approval, or it has already been given."
    NOTHING_TO_CANCEL = "This node has no round that it could call off."
    NOT_SEATED = "That member holds no seat in this term."
    NO_NEIGHBOURS = "{who} has no {role} called {text}. It has none."
    NO_SEAT_YET = "No assembly has been drawn yet, so there is no seat to decline."
    NO_SUCH_METHOD = "There is no method {method}. Choose one of {methods}."
    NO_SUCH_NEIGHBOUR = "{who} has no {role} called {text}. Choose from {choices:all}."
    OLD_ROUND_UNFINISHED = "A round of release 1.0.0 is unfinished at {who}, and its result may have been seen."
    OWN_FORK = "This node's log has forked, most likely because two copies of its folder ran. It signs nothing more."
    RESTORED = (
        "This node was restored from a backup, and signs nothing until it has heard from its parents and children."
    )
    SEVERAL_NEIGHBOURS = "{who} has more than one {role} called {text}. Choose from {choices:all}."
    TABLE_TOO_LARGE = "The table is too large to send."
    TOO_FEW_SEATS = (
        "{parent} seats {seats} of at most {people} people, but draws them from {child}, which seats only {has} of "
        "{size}, so chances could not be equal. With `assembly charter --seats`, give {child} at least {needs} seats, "
        "or {parent} fewer."
    )
    TOO_LARGE = "A round covers at most {nodes} nodes and {edges} edges. Split the federation."
    TOO_LATE_TO_CANCEL = (
        "The draw is frozen, and the communities go on with it without the convenor. Someone may have seen its result "
        "by now, so it has to finish."
    )
    WAIT_OUT_OF_RANGE = "The wait must be from 0 to {most} seconds."

    # Why a community asks its steward.
    ASKS_BY_CHARTER = "This community's charter says to ask first."
    ASKS_EARLY = "Term {term} runs until {ends}, and this would replace its assemblies sooner."
    ASKS_FRESH = (
        "It is a fresh start: it gives up any draw that is under way, and goes ahead without the communities that "
        "are no longer here. Someone may already know how that draw would have fallen."
    )
    ASKS_OTHER_DRAW = "It does not follow this community's own last draw, and other communities would hold the dice."
    ASKS_SHORTER = "Its term would last {length}, and this community agreed to {agreed}."
    ASKS_TO_MOVE = "It has been drawn without this community's consent, and would replace its assembly."

    # Where a round stands.
    AWAITS_FREEZE = "Enough have joined, and {who} is working out the plan. Its node must be running."
    AWAITS_JOINS = "Waiting for {who} to join: {needed} more must."
    AWAITS_LAST_JOINS = "Waiting for {who} to join, though enough have: {convenor} goes ahead after {wait}."
    AWAITS_LOCKS = "Waiting for {who} to lock the draw: {needed} more must."
    AWAITS_READIES = "Waiting for {who} to check the draw: {needed} more must."
    AWAITS_RETRY = "The attempt fell through, and {who} will try again. Its node must be running."
    AWAITS_REVEALS = "The draw is decided. Waiting for {who} to reveal: {needed} more must."
    AWAITS_ROSTERS = (
        "No roster has come from {who} yet, which is awaited for a week. Start their nodes, or remove them."
    )
    CONVENOR_AT_FAULT = "Its convenor, {who}, {fault}."
    OWN_REASON = "{reason}"

    # What became of an attempt.
    CALLED_OFF = "Its convenor called it off."
    CALLED_OFF_SAYING = "Its convenor called it off, saying: {reason}"
    CARRIED = "Its draw was carried into a later attempt, and decided there."
    DRAWN = "Drawn."
    NOT_FINISHED = "Not finished."
    NOT_TAKEN_UP = "Nobody joined it."
    OLD_UNFINISHED = "Unfinished, for want of word from {who}, who may have seen its result."
    OLD_WITHDRAWN = "{who} withdrew, saying: {reason}"
    REPLACED = "Another attempt replaced it, before anyone could know its result."

    # What a record proves.
    CHECKED_ASSEMBLIES = (
        "Assemblies: all {count} were drawn again from the seed, by the method {method}, and {confirmed} of the nodes "
        "signed the same result."
    )
    CHECKED_FIRST = "Agreement: it follows no earlier draw, and {locked} of its {base:community/communities} locked it."
    CHECKED_ROSTERS = (
        "Rosters: {rosters:roster} with {people:person/people} in all, and the plan, were frozen before the seed "
        "existed."
    )
    CHECKED_ROUND = (
        "Round: term {term} was convened by {who}, whose key is {key}, on about {date}, to last {length}. It took "
        "{attempts:attempt}, and drew {drawn} with the seed {seed}..."
    )
    CHECKED_SEED = (
        "Seed: it comes from the secrets of {dealers:community/communities}, shared among {holders} before the freeze. "
        "Every dealing and every share that was used has a true proof."
    )
    CHECKED_SIGNATURES = (
        "Signatures: all {entries} entries, from {nodes:node}, are signed and follow one another without a gap. Both "
        "ends signed every edge."
    )
    CHECKED_SUCCESSOR = (
        "Agreement: it follows term {last}, and {locked} of that term's {base:community/communities} locked it, so "
        "that term has no other successor."
    )
    CHECKED_VACANCIES = "Vacancies: {count} declared when the record was exported."
    NO_VACANCIES = "Vacancies: none declared when the record was exported."
    OLD_CHECKED_SEED = (
        "Seed: it comes from the secrets of {holders:community/communities}, each pledged before the freeze, and the "
        "revealed shares match the pledges."
    )

    # What the reader of a result should know.
    ABSENT = "Absent or not approving, and drawn from their last signed roster: {rosters}."
    APPROVED = "Joined by their stewards' approval, and not by themselves: {who}."
    BEGAN_EARLY = "Term {term} began before term {last} had run out, which was to be on {ends}."
    BEGAN_SOON = "Term {term} began under 28 days after the one before."
    CHANGES_MISSED = "The draw lacks a change of charter or a parting, signed before its freeze by {who:all}."
    CLOCKS_DISAGREED = (
        "The clock of {who} was up to {days:day} from the term's date, {date}: one of the two is wrong, or the round "
        "was very slow."
    )
    DOUBTFUL = (
        "In {count:pair} of entries on different rosters, a shared address or number leaves it in doubt whether they "
        "are one person, and {merged} of them were counted as one. Their stewards can see which."
    )
    DROPPED = "Among those who had to agree, but no longer federated and so not drawn: {who:all}."
    EARLY = "Term {term} was drawn early, with the approval of {who}."
    ELSEWHERE = "{who} had signed for another draw, which this one does not follow: term {term}, convened by {by}."
    EMPTY_SEATS = "{who} has {count:empty seat}: nobody is left to fill in."
    FRESH = "Term {term} was a fresh start, which follows no earlier draw. It was approved by {who}."
    FRESH_AFTER_LOCK = (
        "Before the fresh start, {who} had locked another draw for term {term}. Someone may have seen its result."
    )
    FRESH_LEFT_OUT = "The fresh start left out {who:all}, who had been in a draw for term {term}."
    FRESH_NOTHING_LOCKED = "None of its communities had locked an unfinished draw before the fresh start."
    FRESH_REPLACED = "The fresh start replaced term {term}, drawn on about {date} with the seed {seed}..."
    IN_DRAW = "In the draw convened by {who}: {note}"
    LEFT_OUT = "Federated before the freeze, but not in the draw: {who:all}."
    LENGTH_CHANGED = "The term lasts {now}, where the one before was to last {before}."
    MID_TERM = "{who} began in mid-term, and drew from its children's sitting assemblies."
    MID_TERM_TWIN = "Many of the same communities also locked a mid-term draw for {who}."
    NEWCOMERS_OUTNUMBER = "The {count} newcomers outnumber those who held the dice: {base}."
    NO_ROSTER = "No roster came from {who:all}, so none of their members was in the draw."
    OLD_DIFFERENTLY_NAMED = (
        "{count:address is/addresses are} on several rosters under different names, and each counts as one person."
    )
    OLD_ROSTER = "{who} (signed by release 1.0.0)"
    ONE_KEYHOLDER = "Only one community held the dice, so the seed rests on the honesty of its steward."
    OTHER_ATTEMPT = "Attempt {attempt} at term {term}, by {who}: {fate}"
    RIVAL_OPENED = "The draw that a fresh start replaced was opened too: term {term}, with the seed {seed}..."
    ROSTER_OF = "{who} (of {date})"
    SEATED_LATE = "Term {last} was dated {dated}, but took effect only on {seated}, and so was cut short by this one."
    STALE_ROSTER = "A later roster was signed before the draw was locked, and not used, by {who:all}."
    TWO_KEYHOLDERS = (
        "With only two communities, either could have stopped the round after a look; the record would show it."
    )
    UNDER_FLOOR = "After vacancies, {child} holds {held:seat} in {parent}, under its floor."
    UNMATCHED = "Not matched against the other rosters: {who:all}. Anyone also on another counts twice."
    VACANCIES_LEFT_OUT = "The draw left out {count:vacancy/vacancies} that {who} had declared before it was locked."
