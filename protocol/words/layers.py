"""What there is to tell about layers."""

from protocol.words.wording import Wording


class Layer(Wording):
    # Why a steward's request cannot be met.
    CHILDREN_SHARE = (
        "{who} share members, so {head} cannot declare that its children do not overlap. Leave it as it is.",
        "{who} have members in common, so {head} cannot say that nobody belongs to two of its parts.",
    )
    FIXED_BY_CHILDREN = (
        "{who} has children, who joined it as a federation without overlap. Drop them first, or make a new federation.",
        "Others have joined {who} as it is. To change this, remove them first, or set up a new federation.",
    )
    FIXED_BY_DRAW = (
        "{who} has been in a round, and changing whether its children overlap would start its draws afresh. Make a "
        "new federation with `assembly init`, and invite the children to that.",
        "{who} has been in a draw, so this can no longer be changed. Set up a new federation, and invite its parts "
        "to that.",
    )
    NEEDS_ROSTERS = (
        "{parent} allows overlap, so it needs the rosters under {child}, which keeps them to itself. Give {parent} "
        "`assembly charter --no-overlap` first, or let {child} allow overlap.",
        "{parent} lets people belong to several of its parts, so it needs all their member lists, and {child} does "
        "not collect those. Change that choice in the Settings of one of them.",
    )
    ONLY_FEDERATIONS = (
        "Only a federation has children that could overlap. Leave out `--no-overlap`, or add `--federation`.",
        "Only a federation has parts that could share members.",
    )
    SHARED_NODE = (
        "{who} would be under two children of {head}, which declares that they share nobody. Cut one of the edges.",
        "{who} would be in two parts of {head}, which says that nobody is. Leave one of the two.",
    )
    TOO_MANY_PEOPLE = (
        "{who} says that it speaks for {people:person/people}, which with the others is more than can be drawn from. "
        "Ask its steward, or remove it."
    )

    # Where a round stands.
    AWAITS_OFFERS = (
        "Waiting for {who} to draw. {head} goes ahead by {date} at the latest, with the assemblies that sit then."
    )
    AWAITS_TOSS = (
        "The draw is decided. Waiting for {who} to add its toss of the dice. Its node must be running. If it is gone "
        "for good, use `assembly draw --fresh`.",
        "The draw is confirmed. Waiting for {who} to help throw the dice. Its program must be running. If it is gone "
        "for good, ask for a fresh start on the Draw page.",
    )

    # What a record proves.
    CHECKED_LINKS = (
        "Layers: {records:record} fit together. Each of the {links:assembly/assemblies} that one passes up to another "
        "is the one that was drawn, with its true population.",
        "The {records:record} fit together: each level passed up the people who were really drawn, and its true size.",
    )
    CHECKED_OFFERS = (
        "Offers: the assemblies of {count:child/children}, who speak for {people:person/people}, were frozen before "
        "the seed existed. Most of each one's keyholders signed it.",
        "The assemblies below, which speak for {people:person/people} in all, were fixed before the dice were thrown.",
    )

    # What the reader of a circle's draw should know.
    ADMITTED = "{who:all} had been admitted, and was not in the draw. The federation may have seen its assembly first."
    BROKEN_CHAIN = (
        "The assembly of {who:all} does not follow on from its last, under the same keyholders. A fresh start or a "
        "change of members can do that, and so can a lie: check its own record.",
        "The assembly of {who:all} does not follow on from its last. That can be harmless, so check its own record.",
    )
    DECLARED = (
        "That its children share nobody is declared, not proved. Anyone under two of them has two chances.",
        "The federation says that nobody belongs to two of its parts, and that is not checked. Anyone who does has two "
        "chances.",
    )
    DREW_EARLY = "{who:all} drew again before the term of its last assembly had run out."
    DREW_OFTEN = "More than one new assembly had come from {who:all}, and the draw used the last."
    DREW_SINCE_DUE = (
        "When this draw fell due, {who:all} had an assembly in its term. The draw was held later, and used a newer one."
    )
    FEWER_SEATS = (
        "{who} has only {seats:seat}. With more the chances could not be equal, since {child} seats {has} of "
        "{size:person/people}."
    )
    KEPT = "The draw used the same assembly of {who:all} as the last one did, since it is said to have a longer term."
    LATE = "The draw used the last assembly of {who:all}, whose term had run out. It waited {span} for a new one."
    NEWER_OFFER = (
        "A later assembly was offered before the draw was locked, and not used, by {who:all}.",
        "A later assembly was sent before the draw was confirmed, and not used, by {who:all}.",
    )
    NO_OFFER = "No assembly came from {who:all} within {span}, so none of their members was in the draw."
    OWN_DICE = (
        "{who:all} threw the dice alone, without this federation's toss, and so could have drawn again unseen.",
        "{who:all} threw the dice alone, without this federation, and so could have drawn again unseen.",
    )
    POPULATION_CHANGED = "{who} speaks for {now:person/people}, where last time it was {before}."
    SEATED_TWICE = "{who:all} sent some of the same people. Each has one seat, and their others stay empty."
    UNOFFERED = (
        "{who:all} had been lent dice for a draw that it had not offered, and may have seen its result.",
        "{who:all} had thrown the dice for a draw that it had not sent up, and may have seen its result.",
    )

    # What the reader of linked records should know.
    ALSO_UNDER = "{who} also takes part in {head:all}, whose draw is not covered here."
    DREW_AGAIN = "{who} had drawn again before {head} did, and {head} used the earlier assembly."
    LENT_DICE = (
        "A community that draws alone mixes its federation's toss into the seed. Neither could steer it, but the two "
        "together could.",
        "A community that draws alone throws the dice with its federation. Neither could steer them, but the two "
        "together could.",
    )
    NOT_PASSED_UP = "Seats have been given up in {who:all} that the level above has not yet heard of."
    ON_THEIR_WORD = (
        "The populations, assemblies and vacancies of {who} are taken on their own word. Their records would prove "
        "them.",
        "The size and the assembly of {who} are taken on their own word. Their records would prove them.",
    )

    # Where a node's word to its head differs from its own ledger.
    FALSE_OFFER = "{who} told {head} of another assembly than the one that was drawn."
    FALSE_POPULATION = "{who} told {head} of another population than its true one."
    FALSE_UPDATE = "{who} told {head} of vacancies or replacements that are not the true ones."
    NO_DRAW_ABOVE = (
        "A draw of {head} has been due since {date}, and none has come down through {who}. Ask the steward of {head} "
        "whether there was one."
    )
    NO_NEWS = (
        "{who} could have sent its assembly to {head} on {date}, and nothing shows here that it has. Ask its steward."
    )
    UNSEEN_BASIS = "{who} told {head} of vacancies that have not been seen here, so they could not be checked."
    UNSEEN_DRAW = (
        "{who} told {head} of a draw for term {term} that has not been seen here. If this stays so, it has shown "
        "different draws above and below, or lost one."
    )

    # Why linked records do not verify.
    IN_FILE = "{file}: {refusal}"
    MISSING = "The record of {who:all} is missing, and {head} was drawn from it."
    MISSING_TOP = "The record of {who:all} is missing, and it is what joins the others."
    NOT_LINKED = (
        "These records do not verify together. {flaws} Do not rely on them; ask the stewards to export them again.",
        "These records do not pass the check together. {flaws} Do not rely on them; ask a steward for new copies.",
    )
    NO_RECORDS = (
        "There is no record there. Give a file that a node has exported, or a folder of them.",
        "There is no record there. Choose a downloaded record, or a folder of them.",
    )
    SHARES_NODE = (
        "{who} is under two children of {head}, which declares that they share nobody.",
        "{who} is in two parts of {head}, which says that they share nobody.",
    )
    STRAY = "{file}, the record of {who}, does not belong with the others."
    SWAPPED = "{file} has another draw of {who} than the one that {head} was drawn from in {other}."
