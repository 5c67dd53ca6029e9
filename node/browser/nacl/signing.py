from . import exceptions
from ._sodium import Key, call, call_for_bytes
from .bindings import crypto_sign_seed_keypair
from .public import PrivateKey, PublicKey


class SignedMessage(bytes):
    """The signature, then the message."""

    @property
    def signature(self) -> bytes:
        return self[:64]


class VerifyKey(Key):
    def verify(self, message: bytes, signature: bytes) -> bytes:
        if call("crypto_sign_verify_detached", signature, message, self._key) is not True:
            raise exceptions.BadSignatureError("The signature is forged or damaged.")
        return message

    def to_curve25519_public_key(self) -> PublicKey:
        return PublicKey(call_for_bytes("crypto_sign_ed25519_pk_to_curve25519", self._key))


class SigningKey(Key):
    def __init__(self, seed: bytes) -> None:
        super().__init__(seed)
        public, self._secret = crypto_sign_seed_keypair(seed)
        self.verify_key = VerifyKey(public)

    def sign(self, message: bytes) -> SignedMessage:
        return SignedMessage(call_for_bytes("crypto_sign", message, self._secret))

    def to_curve25519_private_key(self) -> PrivateKey:
        return PrivateKey(call_for_bytes("crypto_sign_ed25519_sk_to_curve25519", self._secret))
