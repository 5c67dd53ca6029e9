"""A real mail server on loopback, which keeps what it is sent."""

import asyncio
import re
import ssl
from contextlib import asynccontextmanager
from email import message_from_bytes, policy

from aiosmtpd.smtp import SMTP, AuthResult

SENDER = "assembly@example.org"


class PostOffice:
    def __init__(self) -> None:
        self.url = ""
        self.received, self.recipients, self.logins, self.tried = [], [], [], []
        self.password = ""
        # By address: what to say instead of taking it.
        self.at_recipient, self.at_data = {}, {}
        # Awaited once a message is kept, before the sender hears so.
        self.on_message = lambda: asyncio.sleep(0)

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.tried.append(address)
        if address not in self.at_recipient:
            envelope.rcpt_tos.append(address)
        return self.at_recipient.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if refusal := self.at_data.get(envelope.rcpt_tos[0]):
            return refusal
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients += envelope.rcpt_tos
        await self.on_message()
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=given.password.decode() == self.password, handled=False)

    def texts(self, address):
        return [one.get_content() for one in self.received if one["To"] == address]

    def link(self, address):
        return re.search(r"http\S+/m/\w+", self.texts(address)[-1])[0]


@asynccontextmanager
async def post_office(security=None, certificate=None):
    """`security` is "starttls" or "smtps". A login is offered even without either, as by an eavesdropper."""
    office, tls = PostOffice(), None
    if security:
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(certificate["tls_cert"], certificate["tls_key"])

    def connection():
        upgrade = {"tls_context": tls, "require_starttls": True} if security == "starttls" else {}
        return SMTP(office, hostname="sample", authenticator=office.authenticate, auth_require_tls=False, **upgrade)

    at_once = tls if security == "smtps" else None
    server = await asyncio.get_running_loop().create_server(connection, "127.0.0.1", 0, ssl=at_once)
    office.url = f"{'smtps' if at_once else 'smtp'}://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    try:
        yield office
    finally:
        server.close()
