"""The `Machine` of a browser's tab."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from node.browser.transport import Dial, Save, Transport
from node.machine import Abilities, Link, Result
from node.post import MailServer, Outbox
from protocol.conduct.freezing import PlanJob
from selection import make_plan

# docs/benchmarks.md has what a roster of this size costs.
LARGEST_ROSTER = 20_000


class Tab:
    abilities = Abilities(
        listens=False,
        sends_mail=False,
        serves_members=False,
        federates=False,
        keeps_files=False,
        largest_roster=LARGEST_ROSTER,
    )

    def __init__(self, dial_as: Callable[[bytes], Dial], save: Save) -> None:
        self._dial_as = dial_as
        self._save = save

    def lock(self, folder: Path) -> AbstractContextManager[None]:
        return nullcontext()  # The page holds a Web Lock, and the store refuses a tab that is behind.

    def transport(self, secret: bytes, on_link: Callable[[Link], None]) -> Transport:
        return Transport(self._dial_as(secret), self._save)

    def outbox(self, server: MailServer) -> Outbox:
        raise TypeError("A browser sends no mail.")

    async def solve(self, job: PlanJob, progress: Callable[[float], None]) -> None:
        job.solve(make_plan, progress)  # A community convenes only its own draw, which needs no table.

    async def run_aside(self, work: Callable[[], Result]) -> Result:
        return work()

    def parse_workbook(self, content: bytes, seconds: float) -> dict[str, Any]:
        """Without limits. A workbook that exhausts the memory stops the app, which loses nothing."""
        from node.lists.files.workbook_parser import parse

        try:
            return parse(content)
        except BaseException as crash:  # The parser's panics are not an `Exception`.
            raise ChildProcessError from crash
