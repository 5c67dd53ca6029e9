"""Making a node, running it, and changing its charter."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from node.cli.asking import ask
from node.cli.options import Home, Json, given
from node.cli.output import print_output, say, warn
from node.cli.pages import MembersAddress, MemberUrl, StewardAddress, TlsCert, TlsKey, pages_wish, tell_of_pages
from node.storage.home import NodeHome
from protocol.words.phrases import parse_span
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.web.pages import Pages

commands = typer.Typer()

Seats = Annotated[int | None, typer.Option(metavar="N", help="The size of its assembly; 10 at first.")]
Term = Annotated[
    str | None,
    typer.Option(metavar="LENGTH", help="Such as 180d, or `none`. The longest in the federation counts, else 365d."),
]
AutoDraw = Annotated[bool | None, typer.Option(help="Convene by itself whenever a term has run out.")]
AskFirst = Annotated[bool | None, typer.Option(help="Join a round only after `assembly approve`, even when due.")]
Matching = Annotated[bool | None, typer.Option(help="Find members who are also in other communities; on at first.")]
Floors = Annotated[bool | None, typer.Option(help="Refuse any draw that does not guarantee the floors.")]
Overlap = Annotated[
    bool | None,
    typer.Option(help="Whether anyone is under two of a federation's children. If not, it draws in layers."),
]
Country = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="Where phone numbers without a calling code are, such as GB; or `none`."),
]


def _charter_fields(term: str | None, **fields: object) -> dict[str, Any]:
    length = {} if term is None else {"term_seconds": None if term == "none" else parse_span(term, "d")}
    return given(**fields) | length


@commands.command()
def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="What the other nodes will call it.")],
    federation: Annotated[bool, typer.Option("--federation", help="It has children instead of members.")] = False,
    seats: Seats = None,
    term: Term = None,
    auto_draw: AutoDraw = None,
    ask_first: AskFirst = None,
    matching: Matching = None,
    insist_on_floors: Floors = None,
    overlap: Overlap = None,
    country: Country = None,
    home: Home = None,
) -> None:
    """Make a node: a community, or a federation."""
    from node.stored_node import create_node
    from protocol.ledger.keys import fingerprint
    from protocol.ledger.records import Charter

    fields = _charter_fields(
        term,
        seats=seats,
        convenes=auto_draw,
        asks_first=ask_first,
        matches=matching,
        insists_on_floors=insist_on_floors,
        no_overlap=overlap is False,
    )
    made = create_node(home, Charter(name.strip(), federation, **fields), country or "")
    say(f"Made the {'federation' if federation else 'community'} {name}, key {fingerprint(made.key)}, in {made.path}.")
    if federation:
        say("Next: `assembly run`, then `assembly invite`.")
    else:
        say("Next: `assembly members import FILE` and `assembly run`.")


@commands.command()
def run(
    listen: Annotated[
        list[str] | None,
        typer.Option(metavar="MULTIADDR", help="Such as /ip4/0.0.0.0/tcp/4001. At first, loopback and a free port."),
    ] = None,
    announce: Annotated[
        list[str] | None, typer.Option(metavar="MULTIADDR", help='What others should dial, if it differs; "" to undo.')
    ] = None,
    no_listen: Annotated[bool, typer.Option("--no-listen", help="Open no port, and only dial out.")] = False,
    pages: StewardAddress = None,
    member_pages: MembersAddress = None,
    member_url: MemberUrl = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    home: Home = None,
) -> None:
    """Run the node until Ctrl-C. Its addresses are remembered."""
    folder = NodeHome.open(home)
    if listen and no_listen:
        raise Refusal("--listen and --no-listen contradict each other. Give one of them.")
    import asyncio

    from node.peers.listening import Listening
    from node.system.foreground import run_until_stopped

    wish = pages_wish(pages, member_pages, member_url, tls_cert, tls_key)
    asyncio.run(run_until_stopped(folder, Listening([] if no_listen else listen, announce), wish, _announce_start))


def _announce_start(pages: "Pages") -> None:
    status = pages.service.status()
    where = f"at {', '.join(status.addresses)}" if status.addresses else "and dials out only"
    say(f"{status.name} is running {where}. Use other commands from another terminal; Ctrl-C stops it.")
    tell_of_pages(pages.member_url, pages.warnings())
    if (roster := pages.service.node.roster) and (twins := roster.twins_note()):
        warn(str(twins))


@commands.command()
def charter(
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="A new name.")] = None,
    seats: Seats = None,
    term: Term = None,
    auto_draw: AutoDraw = None,
    ask_first: AskFirst = None,
    matching: Matching = None,
    insist_on_floors: Floors = None,
    overlap: Overlap = None,
    country: Country = None,
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="Of the messages to members, such as es; en at first.")
    ] = None,
    answer_within: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH", help="Such as 14d, or `none`. A seat lapses this long after its member is told."
        ),
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of dates to answer by, such as Europe/Madrid; `none` for this computer's."),
    ] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change the node's charter. Changes count from the next round; the time to answer, at once."""
    changes = _charter_fields(
        term,
        name=name and name.strip(),
        seats=seats,
        convenes=auto_draw,
        asks_first=ask_first,
        matches=matching,
        insists_on_floors=insist_on_floors,
        no_overlap=None if overlap is None else not overlap,
        country=country,
        language=language and language.strip(),
    )
    if answer_within is not None:
        changes["answer_within"] = None if answer_within in ("none", "off") else parse_span(answer_within, "d")
    if time_zone is not None:
        changes["time_zone"] = None if time_zone in ("none", "") else time_zone
    print_output(ask(home, "amend", writes=bool(changes), **changes), as_json)
    if country is not None:
        _tell_of_country(NodeHome.open(home))


def _tell_of_country(home: NodeHome) -> None:
    from node.roster.store import Roster

    if home.is_federation:
        warn("A federation has no phone numbers of its own. Each of its communities sets its own country.")
        return
    with Roster(home.roster_file, home.key.hex()) as roster:
        if twins := roster.twins_note():
            warn(str(twins))
