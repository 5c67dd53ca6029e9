"""What a member is written, and what a steward is told of writing to them."""

from protocol.words.wording import Wording


class LetterKind(Wording):
    SUBJECT = "You have been picked for the assembly of {assemblies}"
    REMINDER_SUBJECT = "Reminder: please answer about the assembly of {assemblies}"
    GREETING = "Hello {name},"
    PLAIN_GREETING = "Hello,"
    PICKED = "You have been picked by lot for the assembly of {assemblies}."
    PURPOSE = "What it is for: {text}"
    WHEN = "When: {text}"
    WHERE = "Where: {text}"
    TAKES = "What it takes: {text}"
    PAYS = "What it pays: {text}"
    CONTACT = "Whom to ask: {text}"
    ANSWER_AT = "Please say whether you will take part, at this link. It is yours alone, so do not pass it on."
    ANSWER_BRIEFLY = "Please answer here:"
    ANSWER_STEWARD = "Please tell the steward of {community} whether you will take part."
    DEADLINE = "Answer by {date}, or the seat goes to someone else."
