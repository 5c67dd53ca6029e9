"""Plain words for why a connection failed."""

import os
import socket
import ssl

from node.machine import LinkError


def explain(error: BaseException) -> str:
    """Say why a connection failed. libp2p wraps the telling error in vaguer ones, so look through them."""
    if isinstance(error, BaseExceptionGroup):
        return explain(error.exceptions[0])
    if isinstance(error, LinkError):
        return str(error)
    if isinstance(error, socket.gaierror):
        return "the host name could not be resolved"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its TLS certificate is not trusted ({error.verify_message.rstrip('.')})"
    if isinstance(error, ssl.SSLError):
        return "the other end does not speak TLS"
    if isinstance(error, ConnectionRefusedError):
        return "nothing is listening there"
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno).lower()
    if error.__cause__ is not None:
        return explain(error.__cause__)
    return "the other end does not speak this protocol"
