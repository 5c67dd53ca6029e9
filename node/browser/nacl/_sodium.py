"""`python.js` registers libsodium.js as the module `libsodium`."""

from typing import Any

import libsodium
from pyodide.ffi import JsException, to_js

from . import exceptions


def call(name: str, *arguments: object) -> Any:
    """libsodium.js checks every length itself, and throws where libsodium returns a failure."""
    try:
        return getattr(libsodium, name)(*(to_js(one) if isinstance(one, bytes) else one for one in arguments))
    except JsException as error:
        raise exceptions.RuntimeError(f"{name}: {error.message}") from None


def call_for_bytes(name: str, *arguments: object) -> bytes:
    result: bytes = call(name, *arguments).to_bytes()
    return result


class Key:
    def __init__(self, key: bytes) -> None:
        if len(key) != 32:
            raise exceptions.ValueError("A key must be 32 bytes long.")
        self._key = key

    def __bytes__(self) -> bytes:
        return self._key
