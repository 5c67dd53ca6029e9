"""Why a port cannot be opened, for pages or for other nodes."""

from protocol.words.wording import Wording

_IN_USE = "Another program is using port {port}. Stop it, or choose another port."
_FORBIDDEN = "This computer does not allow port {port} to be opened. Choose one above 1023."
_UNUSABLE = "This computer cannot accept connections at {address}. Change who can connect, in Settings."


class PortKind(Wording):
    BAD_CERTIFICATE = (
        "Cannot use the certificate {path} and its key: {cause}. Give PEM files with no passphrase, or turn TLS off "
        'with --tls-cert "".',
        "The certificate {path}, which encrypts the pages, cannot be used. Check that it and its key are still there, "
        "and belong together.",
    )
    NODES_PORT_FORBIDDEN = (
        "Cannot listen on {address}: this user may not open that port. Choose a port above 1023.",
        _FORBIDDEN,
    )
    NODES_PORT_IN_USE = (
        "Cannot listen on {address}: the port is in use. Stop the program that holds it, or choose another port.",
        _IN_USE,
    )
    NODES_UNUSABLE = "Cannot listen on {address}: {advice}", _UNUSABLE
    PAGES_PORT_FORBIDDEN = (
        "Cannot serve pages at {address}: this user may not open that port. Choose one above 1023.",
        _FORBIDDEN,
    )
    PAGES_PORT_IN_USE = (
        "Cannot serve pages at {address}: another program has that port. Stop it, or choose another port.",
        _IN_USE,
    )
    PAGES_UNUSABLE = (
        "Cannot serve pages at {address}: this machine has no such address. Give its own, or 0.0.0.0 for all.",
        _UNUSABLE,
    )
