"""The node itself, and its edges."""

from node.terminal.blocks import Block, Blocks, aside, qr_code, table, yes_or_no
from node.terminal.rounds import request
from node.views.results import Inviter, IssuedInvite, OwnCharter
from node.views.status import NodeState, Status
from protocol.words.findings import Span, name


def charter(own: OwnCharter) -> Block:
    settings = {
        "name": own.name,
        "seats": own.seats,
        "term": Span(own.term_seconds) if own.term_seconds else "as the federation has it",
        "auto-draw": yes_or_no(own.convenes),
        "ask-first": yes_or_no(own.asks_first),
        "matching": yes_or_no(own.matches),
        "insist-on-floors": yes_or_no(own.insists_on_floors),
        "no-overlap": yes_or_no(own.no_overlap),
        "country": own.country or "none",
        "language": own.language,
    }
    if not own.federation:
        settings["answer-within"] = Span(own.answer_within) if own.answer_within else "none"
        settings["time-zone"] = own.time_zone or "this computer's"
    return table(("Setting", "Value"), settings.items())


def invite(issued: IssuedInvite) -> Blocks:
    yield qr_code(issued.app_link if issued.app_link and not issued.app_trouble else issued.code.upper())
    yield issued.code
    yield aside(f"This code works once, for {issued.valid_for}. The child's steward runs `assembly join CODE`.")
    if issued.app_link:
        yield aside(f"With only a phone, they open {issued.app_link}")
    if issued.app_trouble:
        yield aside(issued.app_trouble)
    if issued.local_only:
        yield aside(
            "Warning: this node is reachable only from this machine. For others to join, start it with "
            "`assembly run --listen /ip4/0.0.0.0/tcp/4001` and invite again."
        )


def inviter(parent: Inviter, *, has_joined: bool) -> Blocks:
    yield f"{'Joined' if has_joined else 'Invited by'} {name(parent.name)}, whose key is {parent.fingerprint}."
    others = f" Its children so far: {parent.children}." if parent.children else ""
    yield f"It has {parent.seats} seats and terms of {parent.term_length}.{others}"


def status(facts: Status) -> Blocks:
    def link(node: NodeState) -> str:
        if node.name == facts.name:
            return "this node"
        if not facts.running or node.online is None:
            return "unknown"
        return "connected" if node.name in facts.connected else "online" if node.online else "offline"

    def row(node: NodeState) -> tuple[object, ...]:
        size, parents = "" if node.members is None else f"{node.members:,}", ", ".join(node.parents.each())
        return name(node.name), node.kind, size, node.seats, parents, link(node), node.fingerprint

    state = "running" if facts.running else "stopped"
    yield f"{facts.name}, a {facts.kind} with the key {facts.fingerprint}, is {state}."
    if facts.addresses:
        yield f"Reachable at {', '.join(facts.addresses)}."
    yield ""
    yield table(("Node", "Kind", "Members", "Seats", "Child of", "Link", "Key"), map(row, facts.nodes))
    yield ""
    if term := facts.term:
        end = f"ran out on {term.ends}, so the next is due" if term.due else f"runs until {term.ends}"
        yield f"Term {term.number} began on {term.began} and {end}."
    if now := facts.round:
        title = f"{'Fresh start' if now.fresh else 'Round'} for term {now.term}, attempt {now.attempt}"
        yield f"{title}, convened by {name(now.convenor)}: {now.phase}."
        yield str(now.advice)
    elif not term:
        yield "Nothing has been drawn yet."
    yield from (f"{request(asked)} To agree, run `assembly approve`." for asked in facts.approvals)
    yield from map(str, facts.notes)
