"""A node's key and what is done with it: sign, seal, and derive a round's secrets."""

from base64 import b32encode
from hashlib import blake2b

from nacl import bindings
from nacl.exceptions import CryptoError
from nacl.public import Box, PrivateKey, PublicKey
from nacl.signing import SigningKey, VerifyKey

from protocol.ledger.wire import pack

SIGNATURE_BYTES = 64


def _domain(purpose: str) -> bytes:
    return f"federated-assemblies/1/{purpose}\0".encode()


def digest(purpose: str, content: bytes) -> bytes:
    hasher = blake2b(_domain(purpose), digest_size=32)
    hasher.update(content)
    return hasher.digest()


def digest_of(purpose: str, *parts: object) -> bytes:
    return digest(purpose, pack(parts))


class Identity:
    def __init__(self, secret: bytes) -> None:
        self.secret = secret
        self._signer = SigningKey(secret)
        self.key = bytes(self._signer.verify_key)

    def sign(self, purpose: str, content: bytes) -> bytes:
        """The signature, followed by the exact bytes that were signed."""
        return self._signer.sign(_domain(purpose) + content).signature + content

    def derive(self, purpose: str, *parts: object) -> bytes:
        """64 secret bytes that a restarted node finds again."""
        return blake2b(_domain(purpose) + pack(parts), key=self.secret).digest()

    @property
    def box_secret(self) -> bytes:
        return bytes(self._signer.to_curve25519_private_key())


def is_signed_by(key: bytes, purpose: str, signed: bytes) -> bool:
    try:
        VerifyKey(key).verify(_domain(purpose) + signed[SIGNATURE_BYTES:], signed[:SIGNATURE_BYTES])
    except CryptoError:
        return False
    return True


def is_key(key: bytes) -> bool:
    """Whether it is a point in the prime-order group, and not the identity."""
    return len(key) == 32 and bindings.crypto_core_ed25519_is_valid_point(key)


def box_key_of_node(key: bytes) -> bytes:
    return bytes(VerifyKey(key).to_curve25519_public_key())


def seal(secret: bytes, recipient: bytes, occasion: bytes, content: bytes) -> bytes:
    """`occasion` is a hash that names this one message, and gives the nonce."""
    return Box(PrivateKey(secret), PublicKey(recipient)).encrypt(content, occasion[: Box.NONCE_SIZE]).ciphertext


def unseal(secret: bytes, sender: bytes, occasion: bytes, sealed: bytes) -> bytes | None:
    try:
        return Box(PrivateKey(secret), PublicKey(sender)).decrypt(sealed, occasion[: Box.NONCE_SIZE])
    except CryptoError:
        return None


def fingerprint(key: bytes) -> str:
    """80 bits of a key, short enough to compare over the phone."""
    letters = b32encode(digest("fingerprint", key)[:10]).decode()
    return "-".join(letters[start : start + 4] for start in range(0, 16, 4))
