"""What a record shows: what was checked, what became of each attempt, who broke a rule, and what to bear in mind."""

from protocol.words.wording import Wording


class Fact(Wording):
    # What a node has provably done. Each completes `AT_FAULT`.
    AT_FAULT = "{who} {fault}.", "{who} broke the rules. {fault}"
    BAD_DEALING = "dealt a share that does not match its commitments", "It gave a false part of the random number."
    FALSE_ASSEMBLY = (
        "published an assembly that the seed does not give; the true one stands",
        "It published an assembly that the lottery did not give. The true one stands.",
    )
    FALSE_SHARE = (
        "revealed a false share, which was left out",
        "It gave a false part of the random number, which was left out.",
    )
    FORKED = "forked its log: it signed two records at position {position}", "It signed two things that conflict."
    FROZE_UNFAIR = "froze an unfair plan ({objection})", "It put forward an unfair plan. {objection}"
    SIGNED_VOID = "signed a {what} that {broken}", "It signed something that is not allowed."

    # What became of an attempt.
    CALLED_OFF = "Its convenor called it off.", "Whoever started it called it off."
    CALLED_OFF_SAYING = "Its convenor called it off, saying: {reason}", "It was called off, with the words: {reason}"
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
        "signed the same result.",
        "The lottery was run again for {count:assembly/assemblies}. The same result was signed by {confirmed} of them.",
    )
    CHECKED_FIRST = (
        "Agreement: it follows no earlier draw, and {locked} of its {base:community/communities} locked it.",
        "It follows no earlier draw, and was confirmed by {locked} of its {base:community/communities}.",
    )
    CHECKED_ROSTERS = (
        "Rosters: {rosters:roster} with {people:person/people} in all, and the plan, were frozen before the seed "
        "existed.",
        "The member lists, with {people:person/people} in all, were fixed before the dice were thrown.",
    )
    CHECKED_ROUND = (
        "Round: term {term} was convened by {who}, whose key is {key}, on about {date}, to last {length}. It took "
        "{attempts:attempt}, and drew {drawn} with the seed {seed}...",
        "The draw of term {term} was started by {who}, whose identity code is {key}, on about {date}, to last "
        "{length}. It took {attempts:attempt}, and drew {drawn}.",
    )
    CHECKED_SEED = (
        "Seed: it comes from the secrets of {dealers:community/communities}, shared among {holders} before the freeze. "
        "Every dealing and every share that was used has a true proof.",
        "The dice were thrown by {dealers:community/communities} together, and each proved that it kept to the rules.",
    )
    CHECKED_SIGNATURES = (
        "Signatures: all {entries} entries, from {nodes:node}, are signed and follow one another without a gap. Both "
        "ends signed every edge.",
        "Everything in the record is signed, and nothing is missing from it.",
    )
    CHECKED_SINCE = (
        "Signatures: all {entries} entries, from {nodes:node}, are signed, and those who took part show their logs "
        "without a gap since term {term} was drawn. Earlier terms have records of their own. Both ends signed every "
        "edge.",
        "Everything in the record is signed, and nothing is missing since term {term} was drawn. Earlier terms have "
        "records of their own.",
    )
    CHECKED_SUCCESSOR = (
        "Agreement: it follows term {last}, and {locked} of that term's {base:community/communities} locked it, so "
        "that term has no other successor.",
        "It follows term {last}, and was confirmed by {locked} of that term's {base:community/communities}, so no "
        "other draw can take its place.",
    )
    CHECKED_VACANCIES = (
        "Vacancies: {count} declared when the record was exported.",
        "Seats given up by the time that the record was made: {count}.",
    )
    NO_VACANCIES = (
        "Vacancies: none declared when the record was exported.",
        "No seat had been given up when the record was made.",
    )
    OLD_CHECKED_SEED = (
        "Seed: it comes from the secrets of {holders:community/communities}, each pledged before the freeze, and the "
        "revealed shares match the pledges.",
        "The dice were thrown by {holders:community/communities} together, and each kept to what it had pledged.",
    )

    # What the reader of a result should know.
    ABSENT = (
        "Absent or not approving, and drawn from their last signed roster: {rosters}.",
        "Absent or not approving, and drawn from the last member list that they sent: {rosters}.",
    )
    APPROVED = "Joined by their stewards' approval, and not by themselves: {who}."
    BEGAN_EARLY = "Term {term} began before term {last} had run out, which was to be on {ends}."
    BEGAN_SOON = "Term {term} began under 28 days after the one before."
    CHANGES_MISSED = (
        "The draw lacks a change of charter or a parting, signed before its freeze by {who:all}.",
        "The draw does not reflect a change of settings, or a departure, made before it by {who:all}.",
    )
    CLOCKS_DISAGREED = (
        "The clock of {who} was up to {days:day} from the term's date, {date}: one of the two is wrong, or the round "
        "was very slow.",
        "The clock of {who} was up to {days:day} from the term's date, {date}: one of the two is wrong, or the draw "
        "was very slow.",
    )
    DOUBTFUL = (
        "In {count:pair} of entries on different rosters, a shared address or number leaves it in doubt whether they "
        "are one person, and {merged} of them were counted as one. Their stewards can see which.",
        "For {count:pair} of entries on different lists, a shared address or number leaves it in doubt whether they "
        "are one person. Counted as one: {merged}. Their stewards can see which.",
    )
    DROPPED = (
        "Among those who had to agree, but no longer federated and so not drawn: {who:all}.",
        "Had a say in this draw, but had left the federation and so were not drawn: {who:all}.",
    )
    EARLY = "Term {term} was drawn early, with the approval of {who}."
    ELSEWHERE = (
        "{who} had signed for another draw, which this one does not follow: term {term}, convened by {by}.",
        "{who} had signed for another draw, which this one does not follow: term {term}, started by {by}.",
    )
    EMPTY_SEATS = "{who} has {count:empty seat}: nobody is left to fill in."
    FRESH = "Term {term} was a fresh start, which follows no earlier draw. It was approved by {who}."
    FRESH_AFTER_LOCK = (
        "Before the fresh start, {who} had locked another draw for term {term}. Someone may have seen its result.",
        "Before the fresh start, {who} had confirmed another draw for term {term}. Someone may have seen its result.",
    )
    FRESH_LEFT_OUT = "The fresh start left out {who:all}, who had been in a draw for term {term}."
    FRESH_NOTHING_LOCKED = (
        "None of its communities had locked an unfinished draw before the fresh start.",
        "None of its communities had confirmed an unfinished draw before the fresh start.",
    )
    FRESH_REPLACED = (
        "The fresh start replaced term {term}, drawn on about {date} with the seed {seed}...",
        "The fresh start replaced term {term}, drawn on about {date} with the random number {seed}...",
    )
    IN_DRAW = "In the draw convened by {who}: {note}", "In the draw started by {who}: {note}"
    LEFT_OUT = (
        "Federated before the freeze, but not in the draw: {who:all}.",
        "Had joined in time, but are not in the draw: {who:all}.",
    )
    LENGTH_CHANGED = "The term lasts {now}, where the one before was to last {before}."
    MID_TERM = (
        "{who} began in mid-term, and drew from its children's sitting assemblies.",
        "{who} began in mid-term, and drew from the assemblies that were already sitting.",
    )
    MID_TERM_TWIN = (
        "Many of the same communities also locked a mid-term draw for {who}.",
        "Many of the same communities also confirmed a mid-term draw for {who}.",
    )
    NEWCOMERS_OUTNUMBER = "The {count} newcomers outnumber those who held the dice: {base}."
    NO_ROSTER = (
        "No roster came from {who:all}, so none of their members was in the draw.",
        "No member list came from {who:all}, so none of their members was in the draw.",
    )
    OLD_DIFFERENTLY_NAMED = (
        "{count:address is/addresses are} on several rosters under different names, and each counts as one person.",
        "Addresses that are on several lists under different names, each counted as one person: {count}.",
    )
    OLD_ROSTER = "{who} (signed by release 1.0.0)", "{who} (from before the upgrade)"
    ONE_KEYHOLDER = (
        "Only one community held the dice, so the seed rests on the honesty of its steward.",
        "Only one community held the dice, so the result rests on the honesty of its steward.",
    )
    OTHER_ATTEMPT = "Attempt {attempt} at term {term}, by {who}: {fate}"
    RIVAL_OPENED = (
        "The draw that a fresh start replaced was opened too: term {term}, with the seed {seed}...",
        "The draw that a fresh start replaced was finished too: term {term}, with the random number {seed}...",
    )
    ROSTER_OF = "{who} (of {date})"
    SEATED_LATE = "Term {last} was dated {dated}, but took effect only on {seated}, and so was cut short by this one."
    STALE_ROSTER = (
        "A later roster was signed before the draw was locked, and not used, by {who:all}.",
        "A later member list was signed before the draw was confirmed, and not used, by {who:all}.",
    )
    TWO_KEYHOLDERS = (
        "With only two communities, either could have stopped the round after a look; the record would show it.",
        "With only two communities, either could have stopped the draw after a look. The record would show it.",
    )
    UNDER_FLOOR = (
        "After vacancies, {child} holds {held:seat} in {parent}, under its floor.",
        "After people gave up seats, {child} holds {held:seat} in {parent}, which is under its minimum.",
    )
    UNMATCHED = (
        "Not matched against the other rosters: {who:all}. Anyone also on another counts twice.",
        "Not compared with the other member lists: {who:all}. Anyone who is also on another counts twice.",
    )
    VACANCIES_LEFT_OUT = (
        "The draw left out {count:vacancy/vacancies} that {who} had declared before it was locked.",
        "The draw did not take account of {count:seat} given up in {who} before it was confirmed.",
    )
