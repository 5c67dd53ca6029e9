"""From a connection to an authenticated session. Noise and yamux are the only choices offered or accepted."""

from libp2p.abc import ISecureConn
from libp2p.crypto import ed25519, x25519
from libp2p.custom_types import TProtocol
from libp2p.io.abc import ReadWriteCloser
from libp2p.network.connection.raw_connection import RawConnection
from libp2p.peer.id import ID
from libp2p.protocol_muxer.multiselect import MULTISELECT_PROTOCOL_ID, Multiselect
from libp2p.security.noise import transport as noise
from libp2p.security.noise.exceptions import PeerIDMismatchesPubkey
from libp2p.stream_muxer.yamux import yamux
from libp2p.utils.varint import encode_delim

from node.machine import LinkError
from node.system.libp2p.carriers import Carrier
from node.system.libp2p.workarounds import BoundedCommunicator


class Handshakes:
    """Both ends of the handshake, which proves this node's key."""

    def __init__(self, secret: bytes) -> None:
        self._noise = noise.Transport(ed25519.create_new_key_pair(secret), x25519.create_new_key_pair().private_key)

    async def greet(self, carrier: Carrier, peer: bytes) -> ISecureConn:
        raw = RawConnection(carrier, initiator=True)
        await propose(raw, noise.PROTOCOL_ID)
        try:
            session = await self._noise.secure_outbound(raw, ID.from_pubkey(ed25519.Ed25519PublicKey.from_bytes(peer)))
        except PeerIDMismatchesPubkey:
            raise LinkError("a node with a different key answered") from None
        await propose(session, yamux.PROTOCOL_ID)
        return session

    async def answer(self, carrier: Carrier) -> ISecureConn:
        raw = RawConnection(carrier, initiator=False)
        await offer(raw, noise.PROTOCOL_ID)
        session = await self._noise.secure_inbound(raw)
        await offer(session, yamux.PROTOCOL_ID)
        return session


async def propose(channel: ReadWriteCloser, protocol: str) -> None:
    """Greeting and proposal go out together, as the specification allows. That saves three round trips a dial."""
    lines = MULTISELECT_PROTOCOL_ID, protocol
    await channel.write(b"".join(encode_delim(line.encode()) for line in lines))
    for line in lines:
        if await BoundedCommunicator(channel).read() != line:
            raise LinkError(f"the other end does not speak {line}")


async def offer(channel: ReadWriteCloser, *protocols: str) -> None:
    """Decline proposals until one of `protocols` is made. Raises if the peer gives up first."""
    await Multiselect({TProtocol(protocol): None for protocol in protocols}).negotiate(BoundedCommunicator(channel))
