from . import exceptions


class Key:
    def __init__(self, key: bytes) -> None:
        if len(key) != 32:
            raise exceptions.ValueError("A key must be 32 bytes long.")
        self._key = key

    def __bytes__(self) -> bytes:
        return self._key
