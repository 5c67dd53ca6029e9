"""Runs on PyNaCl and on its stand-in, and the two must agree."""

import io
from hashlib import sha256

from nacl import bindings
from nacl.exceptions import CryptoError
from nacl.public import Box, PrivateKey, PublicKey
from nacl.pwhash import argon2id
from nacl.secret import SecretBox
from nacl.signing import SigningKey, VerifyKey

from node.backups import file_format
from selection import Refusal

SEED, OTHER, NONCE = sha256(b"one").digest(), sha256(b"two").digest(), bytes(range(24))
ORDER = 2**252 + 27742317777372353535851937790883648493
# The real 256 MiB would make this slow, and one call below asks for them.
CHEAP = 64 * 1024


def outcome(call, *arguments):
    try:
        result = call(*arguments)
    except CryptoError:
        return "refused"
    return result if isinstance(result, bool) else bytes(result).hex()


def flipped(content):
    return content[:-1] + bytes([content[-1] ^ 1])


def outcomes():
    signer = SigningKey(SEED)
    key, signature = bytes(signer.verify_key), signer.sign(b"text").signature
    # The identity, points of order 4 and 2, one off the curve, one spelt the long way, and one with a part of order 2.
    numbers = (1, 0, 2**255 - 20, 2, 2**255 - 18)
    odd = [number.to_bytes(32, "little") for number in numbers]
    points = [key, *odd, bindings.crypto_core_ed25519_add(key, odd[2])]
    unreduced = signature[:32] + (int.from_bytes(signature[32:], "little") + ORDER).to_bytes(32, "little")
    calls = [
        (signer.sign, b""),
        (signer.sign, b"text" * 100_000),
        (signer.to_curve25519_private_key,),
        (lambda: b"".join(bindings.crypto_sign_seed_keypair(OTHER)),),
        (bindings.crypto_scalarmult_base, SEED),
        *((wrong, SEED[:31]) for wrong in (SigningKey, VerifyKey, SecretBox, PublicKey, PrivateKey)),
        *((signer.verify_key.verify, b"text", one) for one in (signature, flipped(signature), unreduced, key)),
        (signer.verify_key.verify, b"test", signature),
        *((bindings.crypto_scalarmult_ed25519_base_noclamp, scalar) for scalar in (SEED, bytes(32))),
        (argon2id.kdf, 32, "pässword".encode(), NONCE[:16], 1, 256 * 1024 * 1024),
        (argon2id.kdf, 32, b"", NONCE[:16], 3, CHEAP),
    ]
    for point in points:
        calls += [
            (bindings.crypto_core_ed25519_is_valid_point, point),
            (bindings.crypto_core_ed25519_add, key, point),
            (bindings.crypto_core_ed25519_sub, key, point),
            (bindings.crypto_scalarmult_ed25519_noclamp, OTHER, point),
            (bindings.crypto_scalarmult, OTHER, point),
            (VerifyKey(point).to_curve25519_public_key,),
            (VerifyKey(point).verify, b"text", odd[0] + bytes(32)),
            (lambda point: Box(PrivateKey(SEED), PublicKey(point)).encrypt(b"text", NONCE), point),
        ]
    box, secret_box = Box(PrivateKey(SEED), PublicKey(bindings.crypto_scalarmult_base(OTHER))), SecretBox(SEED)
    for text in (b"", b"text"):
        boxed, sealed = box.encrypt(text, NONCE).ciphertext, bytes(secret_box.encrypt(text, NONCE))
        calls += [(bytes, boxed), (bytes, sealed)]
        calls += [(box.decrypt, one, NONCE) for one in (boxed, flipped(boxed), boxed[:5])]
        calls += [(secret_box.decrypt, one) for one in (sealed, flipped(sealed), sealed[:30], b"")]
    return [outcome(*call) for call in calls]


def backup(content):
    file_format.write_contents(written := io.BytesIO(), "passphrase", SEED, [io.BytesIO(content)])
    return written.getvalue().hex()


def restored(backup, passphrase):
    try:
        contents = file_format.read_contents(io.BytesIO(bytes.fromhex(backup)), passphrase)
        return [contents.secret.hex(), b"".join(contents.databases[0]).decode()]
    except Refusal as refusal:
        return str(refusal)
