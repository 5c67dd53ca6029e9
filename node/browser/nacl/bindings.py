from . import exceptions
from ._sodium import call, call_for_bytes

crypto_secretstream_xchacha20poly1305_ABYTES = 17
crypto_secretstream_xchacha20poly1305_HEADERBYTES = 24
crypto_secretstream_xchacha20poly1305_TAG_MESSAGE = 0
crypto_secretstream_xchacha20poly1305_TAG_FINAL = 3


def crypto_core_ed25519_is_valid_point(point: bytes) -> bool:
    return bool(call("crypto_core_ed25519_is_valid_point", point))


def crypto_core_ed25519_add(point: bytes, other: bytes) -> bytes:
    return call_for_bytes("crypto_core_ed25519_add", point, other)


def crypto_core_ed25519_sub(point: bytes, other: bytes) -> bytes:
    return call_for_bytes("crypto_core_ed25519_sub", point, other)


def crypto_scalarmult_ed25519_base_noclamp(scalar: bytes) -> bytes:
    return call_for_bytes("crypto_scalarmult_ed25519_base_noclamp", scalar)


def crypto_scalarmult_ed25519_noclamp(scalar: bytes, point: bytes) -> bytes:
    return call_for_bytes("crypto_scalarmult_ed25519_noclamp", scalar, point)


def crypto_scalarmult_base(secret: bytes) -> bytes:
    return call_for_bytes("crypto_scalarmult_base", secret)


def crypto_scalarmult(secret: bytes, point: bytes) -> bytes:
    return call_for_bytes("crypto_scalarmult", secret, point)


def crypto_sign_seed_keypair(seed: bytes) -> tuple[bytes, bytes]:
    pair = call("crypto_sign_seed_keypair", seed)
    return pair.publicKey.to_bytes(), pair.privateKey.to_bytes()


class crypto_secretstream_xchacha20poly1305_state:
    address: int | None = None


_State = crypto_secretstream_xchacha20poly1305_state


def crypto_secretstream_xchacha20poly1305_init_push(state: _State, key: bytes) -> bytes:
    started = call("crypto_secretstream_xchacha20poly1305_init_push", key)
    state.address = started.state
    return bytes(started.header.to_bytes())


def crypto_secretstream_xchacha20poly1305_push(state: _State, message: bytes, attached: bytes, tag: int) -> bytes:
    return call_for_bytes("crypto_secretstream_xchacha20poly1305_push", state.address, message, attached, tag)


def crypto_secretstream_xchacha20poly1305_init_pull(state: _State, header: bytes, key: bytes) -> None:
    state.address = call("crypto_secretstream_xchacha20poly1305_init_pull", header, key)


def crypto_secretstream_xchacha20poly1305_pull(state: _State, sealed: bytes, attached: bytes) -> tuple[bytes, int]:
    opened = call("crypto_secretstream_xchacha20poly1305_pull", state.address, sealed, attached)
    if opened is False:
        raise exceptions.RuntimeError("The message was altered, or the key is wrong.")
    return opened.message.to_bytes(), opened.tag
