from ._sodium import Key, call_for_bytes
from .utils import EncryptedMessage


class PublicKey(Key):
    pass


class PrivateKey(Key):
    pass


class Box:
    NONCE_SIZE = 24

    def __init__(self, own: PrivateKey, other: PublicKey) -> None:
        self._shared = call_for_bytes("crypto_box_beforenm", bytes(other), bytes(own))

    def encrypt(self, content: bytes, nonce: bytes) -> EncryptedMessage:
        return EncryptedMessage(nonce + call_for_bytes("crypto_box_easy_afternm", content, nonce, self._shared))

    def decrypt(self, ciphertext: bytes, nonce: bytes) -> bytes:
        return call_for_bytes("crypto_box_open_easy_afternm", ciphertext, nonce, self._shared)
