"""How many files and sockets this process may have open."""

import resource
from contextlib import suppress

_NEEDED = 8192


def allow_files(more: int = 0) -> None:
    """The usual soft limit of 1,024 is too low for a head with hundreds of children."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < (needed := _NEEDED + more):
        with suppress(ValueError, OSError):  # Some systems cap it below the hard limit.
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, needed) if hard >= 0 else needed, hard))


def places(most: int, one_in: int) -> int:
    """For one kind of connection, which must leave descriptors for the rest."""
    soft = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return min(most, soft // one_in) if soft > 0 else most
