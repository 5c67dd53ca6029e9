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
    RESERVE_SUBJECT = "Would you serve in the assembly of {community}, if a seat falls free?"
    RESERVE = (
        "You have no seat, but the lottery has put you among the next in line for the assembly of {community}. "
        "Your answer helps the steward to plan, and does not change your place in line."
    )


class MailKind(Wording):
    ONLY_COMMUNITIES = "A federation has no members of its own. Each of its communities asks its own members."
    NO_DRAW = "Nobody has been picked yet. Hold a draw first."
    NO_SERVER = (
        "No mail server is set. Give one with `assembly mail --server smtp://HOST:PORT --from ADDRESS`, or tell people "
        "by phone or letter on the pages of `assembly open`.",
        "No mail server is set. Give one under Settings.",
    )
    BAD_SERVER = "That is not a mail server's address. Write it like {example}, or begin it with smtps://."
    NO_SENDER = ("Give the address that mail comes from, with --from.", "Give the address that mail comes from.")
    BAD_SENDER = "{text} is not an email address. Write it like {example}."
    NO_PASSWORD = (
        'Give the login with --user, which asks for its password, or drop it with --user "". '
        "A password is not carried over to another server or user.",
        "Give the password too. It is not carried over to another server or user name.",
    )
    NO_LINKS = (
        "The members' pages are off, so there are no links to send. "
        "Turn them on with `assembly open --member-pages HOST:PORT`, or the same flag of `assembly run`.",
        "The members' pages are off, so there are no links to send. Turn them on under Settings.",
    )
    LINKS_ARE_LOCAL = (
        "The links work only on this computer. Give an address that members can reach, with --member-pages or "
        "--member-url of `assembly open`.",
        "The links work only on this computer. Open the members' pages to other devices under Settings.",
    )
    PAGES_ARE_DOWN = "The members' pages are not being served now. The links work, and time runs, only while they are."
    LINKS_MOVED = (
        "The members' pages have moved since some were told, so their time to answer stands still. "
        "Send them the new link with `assembly notify --again`.",
        "The members' pages have moved since some were told, so their time to answer stands still.",
    )
    NO_INVITATION = "There is no invitation for {names}, so members are not told what it is for, or when it meets."
    TOO_MANY_RESERVES = "Give a number of reserves from 0 to {most}."
    BAD_TIME_TO_ANSWER = "The time to answer must be above zero, and at most {days:day}."
    UNKNOWN_ZONE = "{text} is not a known time zone. Write it like {example}, with a large city near you in English."
    UNKNOWN_LANGUAGE = "There is no translation into {text}. Choose one of {languages:all}."


class LinkKind(Wording):
    BAD_MODE = "That is not one of auto, on and off. Give one of those.", "Choose one of the answers shown."
    PARENT_IS_LOCAL = (
        "The links work only on this computer, and only if the federation runs on it. Ask its steward for an address "
        "that members can reach."
    )
