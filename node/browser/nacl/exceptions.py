import builtins


class CryptoError(Exception):
    pass


class BadSignatureError(CryptoError):
    pass


class RuntimeError(builtins.RuntimeError, CryptoError):
    pass


class ValueError(builtins.ValueError, CryptoError):
    pass
