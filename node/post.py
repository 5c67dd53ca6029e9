"""What a `Machine` is given to send mail, and how that can fail."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Protocol

from protocol.words.findings import Finding
from protocol.words.wording import Wording


class PostKind(Wording):
    UNREACHABLE = "The mail server could not be reached: {reason}. Check its address, and your connection."
    BAD_CERTIFICATE = "The mail server's certificate cannot be trusted: {reason}. Check the server's name."
    NOT_ENCRYPTED = "The mail server offers no encryption, so the password was not sent. Try port 587, or smtps://."
    TAKES_NO_LOGIN = "The mail server takes no login. Leave out the user name."
    LOGIN_REFUSED = "The mail server refused the login, with code {code}. Check the user name and the password."
    TURNED_AWAY = "The mail server said {reply}. Check the sender's address and the login."
    REFUSED = "The mail server said {reply}."
    UNUSABLE_ADDRESS = "The mail server cannot take this address."


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    # Otherwise it is asked to start encrypting, if it can.
    starts_encrypted: bool
    user: str = ""
    password: str = field(default="", repr=False)


@dataclass(frozen=True)
class Mail:
    sender: str
    sender_name: str
    to: str
    subject: str
    text: str
    language: str


class Scope(Enum):
    EVERY_MESSAGE = auto()
    # These two concern the one message.
    FOR_NOW = auto()
    FOR_GOOD = auto()


class MailFailure(Exception):
    def __init__(self, finding: Finding, scope: Scope = Scope.EVERY_MESSAGE) -> None:
        super().__init__(str(finding))
        self.finding = finding
        self.scope = scope


class Outbox(Protocol):
    async def send(self, mail: Mail) -> None:
        """Returns as soon as the server has taken it, or raises `MailFailure`. No password may travel unencrypted."""

    async def close(self) -> None: ...
