from ._sodium import Key, call_for_bytes
from .utils import EncryptedMessage


class SecretBox(Key):
    KEY_SIZE = 32
    NONCE_SIZE = 24
    MACBYTES = 16

    def encrypt(self, content: bytes, nonce: bytes) -> EncryptedMessage:
        return EncryptedMessage(nonce + call_for_bytes("crypto_secretbox_easy", content, nonce, self._key))

    def decrypt(self, sealed: bytes) -> bytes:
        nonce, ciphertext = sealed[: self.NONCE_SIZE], sealed[self.NONCE_SIZE :]
        return call_for_bytes("crypto_secretbox_open_easy", ciphertext, nonce, self._key)
