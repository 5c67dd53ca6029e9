"""Dataclasses as msgpack arrays. Decoding checks every type and size against the class's annotations."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

import msgpack

from selection.errors import Refusal

T = TypeVar("T")


class Malformed(Refusal):
    """Bytes that are not what they should be."""


class TooNew(Malformed):
    """Bytes in a format that a later release introduced."""


@dataclass(frozen=True)
class Between:
    """Bounds on an integer, or on the length of bytes, text or a tuple."""

    least: int
    most: int


Bytes32 = Annotated[bytes, Between(32, 32)]
Count = Annotated[int, Between(0, 2**53)]
# Marks a last field that an earlier release did not have. It is left off while empty, so that release can read it.
ADDED = {"added": True}


def pack(value: object) -> bytes:
    packed: bytes = msgpack.packb(value, default=_as_array)
    return packed


def unpack(raw: bytes, *, maps: int = 0) -> Any:
    """Plain values, with arrays as tuples and at most this many maps, in memory bounded by the input's size."""
    allowed = iter(range(maps))

    def counted(mapping: dict[Any, Any]) -> dict[Any, Any]:
        if next(allowed, None) is None:
            raise ValueError("a map")
        return mapping

    try:
        # msgpack makes room for an array as soon as it reads its length, at each of up to 1,024 levels. Skipping
        # through first builds nothing, and shows that the items are really there.
        skipper = msgpack.Unpacker(io.BytesIO(raw), max_buffer_size=0)
        skipper.skip()
        return msgpack.unpackb(raw, use_list=False, object_hook=counted, max_ext_len=0)
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise Malformed(f"it is cut short or garbled ({type(error).__name__})") from None


def was_saved_as_text(start: bytes) -> bool:
    """Whether a file of ours has been given a byte-order mark or Windows' line ends, which spoils the rest."""
    spoilt = rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)federated-assemblies |federated-assemblies [a-z ]+[0-9]+\r"
    return bool(re.match(spoilt, start[:64].replace(b"\0", b"")))


def build(kind: type[T], value: object) -> T:
    built: T = _decoder(kind)(value)  # type: ignore[arg-type]
    return built


def hints_of(kind: type[Any]) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


def _as_array(value: object) -> list[object]:
    if not is_dataclass(value):
        raise TypeError(f"cannot pack {type(value).__name__}")
    parts = [getattr(value, field.name) for field in fields(value)]
    return parts[:-1] if parts and not parts[-1] and fields(value)[-1].metadata == ADDED else parts


@cache
def _decoder(hint: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated and arguments[0] is bytes and arguments[1].least == arguments[1].most:
        return _fixed_bytes(arguments[1].least)
    if origin is Annotated:
        return _bounded(_decoder(arguments[0]), arguments[1])
    if origin in (Union, UnionType):
        (present,) = (_decoder(argument) for argument in arguments if argument is not NoneType)
        return lambda value: None if value is None else present(value)
    if origin is tuple:
        item = _decoder(arguments[0])
        return lambda value: tuple(map(item, _exactly(tuple, value)))
    if isinstance(hint, type) and is_dataclass(hint):
        return _structure(hint)
    return lambda value: _exactly(hint, value)


def _exactly(kind: type[T], value: object) -> T:
    if type(value) is not kind:
        raise Malformed(f"it has {type(value).__name__} where {kind.__name__} belongs")
    return value


def _fixed_bytes(length: int) -> Callable[[Any], bytes]:
    """Hashes and keys are most of all that is decoded, so they get a short path."""

    def checked(value: Any) -> bytes:
        if type(value) is not bytes or len(value) != length:
            raise Malformed(f"it has something else where {length} bytes belong")
        return value

    return checked


def _bounded(decode: Callable[[Any], Any], bounds: Between) -> Callable[[Any], Any]:
    def checked(value: Any) -> Any:
        # The length is checked first, so that an oversized array costs nothing to refuse.
        size = len(value) if isinstance(value, bytes | str | tuple) else value
        if isinstance(size, int) and not bounds.least <= size <= bounds.most:
            raise Malformed(f"it has a size or number of {size}, outside {bounds.least} to {bounds.most}")
        return decode(value)

    return checked


def _structure(kind: type) -> Callable[[Any], Any]:
    decoders = [_decoder(hint) for hint in hints_of(kind).values()]
    least = len(decoders) - sum(field.metadata == ADDED for field in fields(kind)[-1:])

    def decode(value: Any) -> Any:
        if not least <= len(_exactly(tuple, value)) <= len(decoders):
            raise Malformed(f"its {kind.__name__.lower()} has the wrong number of fields")
        return kind(*[decoder(part) for decoder, part in zip(decoders, value, strict=False)])

    return decode
