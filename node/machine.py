"""What a node needs of whatever it runs on. Whoever starts one hands these in; `node.system` has a computer's.

The pages need one thing more, a `WebServer`, which is in `node.web.server`.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:
    from pathlib import Path

    from node.post import MailServer, Outbox
    from protocol.conduct.freezing import PlanJob

Result = TypeVar("Result")


class LinkError(Exception):
    """A dial failed or a link has ended. The message says why."""


class Link(Protocol):
    """Whole frames, in order, both ways, that nobody else can read or alter."""

    peer: bytes
    """The other end's key, which it has proved that it holds."""

    def trust(self) -> None:
        """Lift the limits that are set on strangers."""

    def send(self, frame: bytes) -> None:
        """Never blocks or raises: trouble ends the link, and `receive` says why."""

    async def receive(self) -> bytes:
        """Raises `LinkError` once there will be no more. Cancelling the wait loses nothing."""

    def close(self) -> None: ...


class Transport(Protocol):
    async def start(self, listen: Sequence[str]) -> list[str]:
        """Listen on these multiaddrs, which may be none, and return them with their real ports. Or refuse."""

    def reachable(self, bound: Sequence[str]) -> list[str]:
        """What others should dial to reach the addresses that `start` returned."""

    async def dial(self, peer: bytes, addresses: Sequence[str]) -> Link:
        """Raises `LinkError` unless the holder of the key `peer` answers."""

    async def stop(self) -> None:
        """Close every port and link. It may be started again."""


class WorkbookParser(Protocol):
    def __call__(self, content: bytes, seconds: float, /) -> dict[str, Any]:
        """Run `lists.files.workbook_parser.parse`. Raises `TimeoutError`, or `ChildProcessError` if that crashes."""


@dataclass(frozen=True)
class Abilities:
    """A computer's, unless they are given. Settings for what a machine cannot do are ignored there, and kept."""

    listens: bool = True
    sends_mail: bool = True
    serves_members: bool = True
    federates: bool = True
    # False where something else may delete the node's folder, as a browser may.
    keeps_files: bool = True
    # Entries of any status.
    largest_roster: int | None = None


class Machine(Protocol):
    @property
    def abilities(self) -> Abilities: ...

    @property
    def parse_workbook(self) -> WorkbookParser: ...

    def lock(self, folder: "Path") -> AbstractContextManager[None]:
        """Refuses if the folder's node is running already, since two that signed for one key would fork its log."""

    def transport(self, secret: bytes, on_link: Callable[[Link], None]) -> Transport:
        """`secret` is the node's key. `on_link` is called with each incoming link."""

    def outbox(self, server: "MailServer") -> "Outbox":
        """Asked for only if it `sends_mail`, and a steward has set a mail server."""

    async def solve(self, job: "PlanJob", progress: Callable[[float], None]) -> None:
        """Call `job.solve` with the planner that this machine has. Stopping the node must not wait for it."""

    async def run_aside(self, work: Callable[[], Result]) -> Result:
        """Do slow work without holding up the node, if this machine can."""
