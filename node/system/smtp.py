"""Handing mail to an SMTP server."""

import asyncio
import re
import smtplib
import ssl
from base64 import b64encode
from contextlib import suppress
from email.errors import MessageError
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, make_msgid

from node.post import Mail, MailFailure, MailServer, PostKind, Scope
from node.roster.details.emails import ascii_domain
from protocol.words.findings import Quote, found

_PATIENCE_SECONDS = 30
# A server may scan a message before it says that it has taken it. To give up sooner would send it again at every retry.
_HANDING_SECONDS = 180
_CLOSING, _LOGIN_NEEDED, _LOGGED_IN = 421, 530, 235
_LONGEST_REPLY = 200
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")


class SmtpOutbox:
    """One connection, opened for the first message."""

    def __init__(self, server: MailServer) -> None:
        self._server = server
        self._smtp: smtplib.SMTP | None = None

    async def send(self, mail: Mail) -> None:
        await asyncio.to_thread(self._send, mail)

    async def close(self) -> None:
        if self._smtp:
            await asyncio.to_thread(_hang_up, self._smtp)

    def _send(self, mail: Mail) -> None:
        try:
            smtp = self._smtp or self._connect(mail)
            self._hand_over(smtp, mail)
        except ssl.SSLCertVerificationError as error:
            raise MailFailure(found(PostKind.BAD_CERTIFICATE, reason=Quote(error.verify_message))) from None
        except smtplib.SMTPResponseException as error:
            raise MailFailure(found(PostKind.TURNED_AWAY, reply=self._reply(*error.args[:2]))) from None
        except (OSError, UnicodeError) as error:
            reason = Quote(getattr(error, "strerror", None) or str(error))
            raise MailFailure(found(PostKind.UNREACHABLE, reason=reason)) from None

    def _connect(self, mail: Mail) -> smtplib.SMTP:
        server, tls = self._server, ssl.create_default_context()
        # This computer's own name can take long to look up, and is nobody's business.
        place = server.host, server.port, _with_ascii_domain(mail.sender).rpartition("@")[2]
        if server.starts_encrypted:
            self._smtp = smtplib.SMTP_SSL(*place, timeout=_PATIENCE_SECONDS, context=tls)
        else:
            self._smtp = smtplib.SMTP(*place, timeout=_PATIENCE_SECONDS)
            self._smtp.ehlo_or_helo_if_needed()
            if self._smtp.has_extn("starttls"):
                self._smtp.starttls(context=tls)
        if server.user:
            self._log_in(self._smtp)
        if self._smtp.sock:
            self._smtp.sock.settimeout(_HANDING_SECONDS)
        return self._smtp

    def _log_in(self, smtp: smtplib.SMTP) -> None:
        user, password = self._server.user, self._server.password
        if not isinstance(smtp.sock, ssl.SSLSocket):
            raise MailFailure(found(PostKind.NOT_ENCRYPTED))
        smtp.ehlo_or_helo_if_needed()
        try:
            if (user + password).isascii():
                code, _ = smtp.login(user, password)
            else:  # smtplib's own login takes ASCII alone.
                secret = f"\0{user}\0{password}".encode(errors="surrogateescape")
                code, _ = smtp.docmd("AUTH", f"PLAIN {b64encode(secret).decode()}")
        except smtplib.SMTPAuthenticationError as error:
            code = error.smtp_code
        except smtplib.SMTPNotSupportedError:
            raise MailFailure(found(PostKind.TAKES_NO_LOGIN)) from None
        if code != _LOGGED_IN:  # Its reply is left out, since it may repeat what it was sent.
            raise MailFailure(found(PostKind.LOGIN_REFUSED, code=str(code)))

    def _hand_over(self, smtp: smtplib.SMTP, mail: Mail) -> None:
        try:
            smtp.send_message(_composed(mail), _with_ascii_domain(mail.sender), [_with_ascii_domain(mail.to)])
            return
        except smtplib.SMTPRecipientsRefused as error:
            refusal: tuple[int, bytes | str] = next(iter(error.recipients.values()))
        except smtplib.SMTPDataError as error:
            refusal = error.smtp_code, error.smtp_error
        except (smtplib.SMTPNotSupportedError, ValueError, MessageError):
            raise MailFailure(found(PostKind.UNUSABLE_ADDRESS), Scope.FOR_GOOD) from None
        code, text = refusal
        if code in (_CLOSING, _LOGIN_NEEDED):
            raise smtplib.SMTPResponseException(code, text)
        scope = Scope.FOR_GOOD if code >= 500 else Scope.FOR_NOW
        raise MailFailure(found(PostKind.REFUSED, reply=self._reply(code, text)), scope)

    def _reply(self, code: int, text: bytes | str) -> Quote:
        said = text.decode(errors="replace") if isinstance(text, bytes) else text
        said = said.replace(self._server.password, "…") if self._server.password else said
        return Quote(f"{code} {said[:_LONGEST_REPLY]}")


def _composed(mail: Mail) -> EmailMessage:
    sender, message = _with_ascii_domain(mail.sender), EmailMessage(SMTP)
    message["From"] = Address(_header(mail.sender_name), *sender.rsplit("@", 1))
    message["To"] = Address("", *_with_ascii_domain(mail.to).rsplit("@", 1))
    message["Subject"] = _header(mail.subject)
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.text, cte="quoted-printable")
    message["Content-Language"] = mail.language.replace("_", "-")
    return message


def _header(text: str) -> str:
    """One line. Python decodes whatever looks like an encoded word, which could hide a line break."""
    return _CONTROLS.sub(" ", text).replace("=?", "= ?").strip()


def _with_ascii_domain(address: str) -> str:
    local, _, domain = address.rpartition("@")
    return address if domain.isascii() else f"{local}@{ascii_domain(domain.lower()) or domain}"


def _hang_up(smtp: smtplib.SMTP) -> None:
    with suppress(OSError):
        if smtp.sock:
            smtp.sock.settimeout(2)
        smtp.quit()
    smtp.close()
