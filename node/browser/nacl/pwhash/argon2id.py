from .._sodium import call_for_bytes

SALTBYTES = 16
_ARGON2ID13 = 2


def kdf(size: int, password: bytes, salt: bytes, opslimit: int, memlimit: int) -> bytes:
    return call_for_bytes("crypto_pwhash", size, password, salt, opslimit, memlimit, _ARGON2ID13)
