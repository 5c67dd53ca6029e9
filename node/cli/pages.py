"""Opening the steward's pages, and the flags that say where a node's pages listen."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from node.cli.options import Home, given
from node.cli.output import say, warn
from node.storage.home import MARKER, NodeHome, NotRunning, locate
from node.system.control import call
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.web.pages import Pages

commands = typer.Typer()

StewardAddress = Annotated[
    str | None,
    typer.Option("--pages", metavar="HOST:PORT", help="Where the steward's pages listen; loopback at first."),
]
MembersAddress = Annotated[
    str | None,
    typer.Option("--member-pages", metavar="HOST:PORT", help="Serve the members' pages there; or `on`, or `off`."),
]
MemberUrl = Annotated[
    str | None,
    typer.Option("--member-url", metavar="URL", help='How members\' links start, if it differs; "" to undo.'),
]
TlsCert = Annotated[str | None, typer.Option("--tls-cert", metavar="FILE", help='A PEM certificate; "" to undo.')]
TlsKey = Annotated[str | None, typer.Option("--tls-key", metavar="FILE", help="Its key, if in a file of its own.")]


def pages_wish(
    pages: str | None, member_pages: str | None, member_url: str | None, tls_cert: str | None, tls_key: str | None
) -> dict[str, str]:
    """Only what was given, since the node remembers the rest."""
    cert, key = (file and str(Path(file).expanduser().absolute()) for file in (tls_cert, tls_key))
    return given(pages=pages, member_pages=member_pages, member_url=member_url, tls_cert=cert, tls_key=key)


def tell_of_pages(member_url: str | None, warnings: list[str]) -> None:
    if member_url:
        warn(f"The members' pages are at {member_url}")
    for warning in warnings:
        warn(f"Warning: {warning}")


def open_browser(link: str) -> threading.Thread:
    """In a thread, because some browsers do not return until they are closed."""
    import webbrowser

    def launch() -> None:
        if not webbrowser.open(link):
            warn("No browser could be started here. Copy the link into one.")

    thread = threading.Thread(target=launch, daemon=True)
    thread.start()
    return thread


@commands.command("open")
def open_pages(
    print_only: Annotated[bool, typer.Option("--print", help="Print the link with its key, and open nothing.")] = False,
    pages: StewardAddress = None,
    member_pages: MembersAddress = None,
    member_url: MemberUrl = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    home: Home = None,
) -> None:
    """Open the steward's pages, starting or making the node if need be. Addresses are remembered."""
    wish = pages_wish(pages, member_pages, member_url, tls_cert, tls_key)
    if not (locate(home) / MARKER).exists():
        _make_node(home, wish, print_only)
        return
    folder = NodeHome.open(home)
    try:
        opened = call(folder, "open", **wish)
    except NotRunning:
        if print_only:
            raise Refusal(
                f"The node in {folder.path} is not running, so it has no pages to link to. "
                "Start it with `assembly open`, or with `assembly run` in another terminal."
            ) from None
        _run_node(folder, wish)
        return
    say(opened["link"])
    tell_of_pages(opened["member_url"], opened["warnings"])
    if not print_only:
        open_browser(opened["link"]).join()


def _say_running(pages: "Pages") -> None:
    warn(f"{pages.service.status().name} is running. Leave this window open; Ctrl-C stops the node.")
    tell_of_pages(pages.member_url, pages.warnings())


def _run_node(folder: NodeHome, wish: dict[str, str]) -> None:
    import asyncio

    from node.peers.listening import Listening
    from node.system.foreground import run_until_stopped

    def started(pages: "Pages") -> None:
        say(link := str(pages.steward_link))
        _say_running(pages)
        open_browser(link)

    asyncio.run(run_until_stopped(folder, Listening(), wish, started, with_steward=True))


def _make_node(home: Path | None, wish: dict[str, str], print_only: bool) -> None:
    import asyncio

    from node.system.foreground import make_and_run

    def waiting(link: str) -> None:
        say(link)
        if NodeHome.left_behind(locate(home)):
            warn(f"The node in {locate(home)} has moved away. Bring it back at that link, and leave this window open.")
        else:
            warn(f"There is no node in {locate(home)} yet. Make one at that link, and leave this window open.")
        if not print_only:
            open_browser(link)

    asyncio.run(make_and_run(home, wish, waiting, _say_running))
