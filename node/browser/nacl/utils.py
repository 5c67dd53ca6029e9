import os


class EncryptedMessage(bytes):
    """The nonce, then the ciphertext."""

    @property
    def ciphertext(self) -> bytes:
        return self[24:]


def random(size: int) -> bytes:
    return os.urandom(size)
