"""A child's side of an invite: knock, fetch the federation's records, and sign the edge."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from node.machine import Link, LinkError
from node.peers.addresses import is_loopback
from node.peers.kinds import InviteKind
from node.peers.running import RunningNode
from protocol.conduct.edges import cycle_refusal
from protocol.conduct.nesting import check_parent, check_siblings
from protocol.conduct.participant import Participant
from protocol.ledger.records import Admit
from protocol.ledger.wire import Malformed
from protocol.sync.invites import Invite
from protocol.sync.messages import Hello, Knock, Refused, Welcome, decode_message, encode_message
from protocol.terms.archive import Archive
from protocol.words.findings import Obstacle, Paragraph, Quote, found, name

_ANSWER_SECONDS = 20
_CATCH_UP_SECONDS = 120
_CHECK_AGAIN_SECONDS = 0.05


async def preview(running: RunningNode, invite: Invite) -> Welcome:
    """Who is inviting. This uses nothing up."""
    async with _reaching(running, invite):
        link = await running.transport.dial(invite.key, invite.addresses)
        try:
            welcome, _ = await _knock(running, link, Knock(invite.secret, redeem=False))
            way_up = [(one.child, one.head) for one in welcome.way_up]
            check_parent(running.node.tower, invite.key, welcome.charter, way_up)
            return welcome
        finally:
            link.close()


async def join(running: RunningNode, invite: Invite) -> Welcome:
    """Returns once both ends have stored the edge, and the parent has all that a round needs of us."""
    parent, layers = invite.key, running.node.layers
    if layers.tower.charter.no_overlap or layers.tower.storeys:
        await preview(running, invite)  # An edge that layers do not allow must not use up the invite.
    async with _reaching(running, invite):
        link = await running.transport.dial(parent, invite.addresses)
        try:
            welcome, is_current = await _knock(running, link, Knock(invite.secret, redeem=True))
        except BaseException:
            link.close()
            raise
    circle = parent if welcome.charter.no_overlap else None
    archive = layers.tower.hold(circle)
    access = running.exchange.gossips[circle].access
    access.inviters.add(parent)
    try:
        running.links.adopt(link)
        running.book.hint(parent, invite.addresses)
        await _sign_edge(running, archive, parent, welcome, is_current=is_current)
    finally:
        access.inviters.discard(parent)
    return welcome


async def _sign_edge(
    running: RunningNode, archive: Archive, parent: bytes, welcome: Welcome, *, is_current: bool
) -> None:
    layers, gossip, inviter = running.node.layers, running.exchange.gossips[archive.circle], name(welcome.charter.name)
    if (admit_id := welcome.admit) is None:
        if parent in layers.parents:
            return
        raise Obstacle(InviteKind.RECOVERING, who=inviter)

    def has_arrived() -> bool:
        """A head may hold a log of ours in its circle that this folder has lost."""
        return admit_id in archive.logs and not layers.recovering and (not archive.circle or gossip.has_all_of(parent))

    if not await running.wait_until(has_arrived, _CATCH_UP_SECONDS):
        raise Obstacle(InviteKind.TOO_SLOW, who=inviter)
    if not is_current:
        return  # Joining again brings its new address. Release 1.0.0 could not confirm anything that we sign.
    admit = archive.cited(admit_id, Admit)
    if admit.author != parent:
        raise Obstacle(InviteKind.ANSWERED_FOR_ANOTHER, who=inviter)
    if archive.circle:
        check_siblings(layers.tower, archive)
    protocol = layers.accept(admit)
    running.step()
    # Our list is handed over before we return, so that a round can use it even if we are never on again.
    await running.wait_until(
        lambda: archive.circle or protocol.keyring.current or not protocol.graph.edges, _ANSWER_SECONDS
    )
    await running.wait_until(lambda: not protocol.is_busy, _CATCH_UP_SECONDS)
    if not await _has_handed_over(running, protocol, parent):
        raise Obstacle(InviteKind.UNCONFIRMED, who=inviter)
    if parent not in protocol.graph.parents[protocol.key]:
        raise cycle_refusal(welcome.charter.name, protocol.charter.name)


async def _has_handed_over(running: RunningNode, protocol: Participant, parent: bytes) -> bool:
    """Waits until the parent has stored our log, and the contents of our roster."""
    archive, key, gossip = protocol.archive, protocol.key, running.exchange.gossips[protocol.archive.circle]
    signed = archive.logs.by_author[key].records[-1]
    if not await running.wait_until(lambda: gossip.peer_holds(parent, signed), _CATCH_UP_SECONDS):
        return False
    with suppress(TimeoutError):
        async with asyncio.timeout(_CATCH_UP_SECONDS):
            # A parent that ended the edge, as it does to one that closes a cycle, no longer answers.
            while parent in protocol.graph.parents[key] and not running.receipts.holds_our_blobs(parent):
                running.step()
                await asyncio.sleep(_CHECK_AGAIN_SECONDS)
            return True
    return False


@asynccontextmanager
async def _reaching(running: RunningNode, invite: Invite) -> AsyncIterator[None]:
    protocol = running.node.protocol
    if not protocol.recovering:
        protocol.require_may_sign()
    if invite.key == protocol.key:
        raise Obstacle(InviteKind.OWN)
    if invite.key in protocol.graph.subgraph(protocol.key):
        raise cycle_refusal(protocol.graph.names[invite.key], protocol.charter.name)
    try:
        async with asyncio.timeout(_ANSWER_SECONDS):
            yield
    except (LinkError, Malformed, TimeoutError) as error:
        local = [InviteKind.LOCAL_ONLY] if all(map(is_loopback, invite.addresses)) else []
        reason = Quote(str(error)) if str(error) else "it did not answer"
        advice = Paragraph(found(kind) for kind in (*local, InviteKind.TRY_AGAIN))
        raise Obstacle(InviteKind.UNREACHABLE, reason=reason, advice=advice) from None


async def _knock(running: RunningNode, link: Link, knock: Knock) -> tuple[Welcome, bool]:
    """The welcome, and whether its sender has upgraded. Only a parent that we already have may not have."""
    running.links.greet(link, wants_answer=True)
    link.send(encode_message(knock))
    is_current, is_parent = False, link.peer in running.node.layers.parents
    while True:
        match decode_message(await link.receive()):
            case Hello():
                is_current = True
            case Welcome() if not (is_current or is_parent):
                raise Obstacle(InviteKind.OUTDATED)
            case Welcome() as welcome:
                return welcome, is_current
            case Refused(reason):
                raise Obstacle(InviteKind.REFUSED, reason=_understood(reason))


def _understood(reason: str) -> Quote:
    answers = InviteKind.EXPIRED, InviteKind.UNKNOWN, InviteKind.UPGRADE, InviteKind.USED
    return Quote(reason, next((found(kind) for kind in answers if kind.terminal == reason), None))
