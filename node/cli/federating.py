"""Making and cutting edges, and seeing how the federation stands."""

import sys
from typing import Annotated, Any

import typer

from node.cli.asking import ask, ask_running
from node.cli.options import Home, Json
from node.cli.output import print_json, print_table, say, warn
from node.cli.round_output import describe_request
from protocol.words.findings import Names, name

commands = typer.Typer()

_SEATS_STAY = "The sitting assemblies stay as they are until the next draw."
Neighbour = Annotated[str, typer.Argument(metavar="NAME", help="Its name or key, as `assembly status` shows them.")]


@commands.command()
def invite(
    expires: Annotated[str, typer.Option(metavar="LENGTH", help="How long the code works, such as 2h.")] = "7d",
    app_url: Annotated[
        str | None, typer.Option(metavar="URL", help='Where the app is, if not on this node\'s pages; "" to undo.')
    ] = None,
    home: Home = None,
) -> None:
    """On a federation: print a code with which one child can join."""
    from protocol.words.phrases import parse_span

    issued = ask_running(home, "invite", lifetime=parse_span(expires, "d"), app_url=app_url)
    link, trouble = issued["app_link"], issued["app_trouble"]
    if sys.stderr.isatty():
        import segno

        picture = segno.make(link if link and not trouble else issued["code"].upper(), error="l")
        picture.terminal(out=sys.stderr, compact=True, border=2)
    say(issued["code"])
    warn(f"This code works once, for {issued['valid_for']}. The child's steward runs `assembly join CODE`.")
    if link:
        warn(f"With only a phone, they open {link}")
    if trouble:
        warn(trouble)
    if issued["local_only"]:
        warn(
            "Warning: this node is reachable only from this machine. For others to join, start it with "
            "`assembly run --listen /ip4/0.0.0.0/tcp/4001` and invite again."
        )


@commands.command()
def join(
    code: Annotated[str, typer.Argument(metavar="CODE", help="From the federation's `assembly invite`.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show who is inviting.")] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Join a federation as its child."""
    parent = ask_running(home, "preview" if dry_run else "join", code=code[:8192])
    if as_json:
        print_json(parent)
        return
    say(f"{'Invited by' if dry_run else 'Joined'} {name(parent['name'])}, whose key is {parent['fingerprint']}.")
    others = f" Its children so far: {Names(parent['children'])}." if parent["children"] else ""
    say(f"It has {parent['seats']} seats and terms of {parent['term_length']}.{others}")


def _part(home: Home, **which: Any) -> Names:
    return name(ask_running(home, "part", **which))


@commands.command()
def leave(parent: Neighbour, home: Home = None) -> None:
    """Leave a federation."""
    say(f"Left {_part(home, name=parent, children=False)}. {_SEATS_STAY}")


@commands.command()
def remove_child(child: Neighbour, home: Home = None) -> None:
    """Remove a child from this federation."""
    say(f"Removed {_part(home, name=child, parents=False)}. {_SEATS_STAY}")


@commands.command()
def drop(node: Neighbour, home: Home = None) -> None:
    """Cut the edge to a parent or child that has forked, cheated or gone."""
    say(f"Dropped {_part(home, name=node)}. Its other parents and children must drop it too.")


@commands.command()
def status(as_json: Json = False, home: Home = None) -> None:
    """Show who is connected, the round's phase, and who it is waiting for."""
    facts = ask(home, "read_status")
    if as_json:
        print_json(facts)
    else:
        _print_status(facts)


def _print_status(facts: dict[str, Any]) -> None:
    state = "running" if facts["running"] else "stopped"
    say(f"{facts['name']}, a {facts['kind']} with the key {facts['fingerprint']}, is {state}.")
    if facts["addresses"]:
        say(f"Reachable at {', '.join(facts['addresses'])}.")
    say()

    def link(node: dict[str, Any]) -> str:
        if node["name"] == facts["name"]:
            return "this node"
        if not facts["running"] or node["online"] is None:
            return "unknown"
        return "connected" if node["name"] in facts["connected"] else "online" if node["online"] else "offline"

    def row(node: dict[str, Any]) -> tuple[object, ...]:
        size = "" if node["members"] is None else f"{node['members']:,}"
        parents = ", ".join(Names(node["parents"]).each())
        return name(node["name"]), node["kind"], size, node["seats"], parents, link(node), node["fingerprint"]

    print_table(("Node", "Kind", "Members", "Seats", "Child of", "Link", "Key"), map(row, facts["nodes"]))
    say()
    if term := facts["term"]:
        end = f"ran out on {term['ends']}, so the next is due" if term["due"] else f"runs until {term['ends']}"
        say(f"Term {term['number']} began on {term['began']} and {end}.")
    if now := facts["round"]:
        title = f"{'Fresh start' if now['fresh'] else 'Round'} for term {now['term']}, attempt {now['attempt']}"
        say(f"{title}, convened by {name(now['convenor'])}: {now['phase']}.")
        say(now["advice"])
    elif not term:
        say("Nothing has been drawn yet.")
    for asked in facts["approvals"]:
        say(f"{describe_request(asked)} To agree, run `assembly approve`.")
    for note in facts["notes"]:
        say(note)
