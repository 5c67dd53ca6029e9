"""Which addresses a node listens on and tells others, remembered from one run to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

from node.machine import Abilities, Transport
from node.peers.addresses import Address
from node.peers.kinds import InviteKind
from node.storage.ledger_file import Storage
from protocol.words.findings import Obstacle
from selection import Refusal

_ANY_LOCAL_PORT = "/ip4/127.0.0.1/tcp/0"


@dataclass(frozen=True)
class Listening:
    """None keeps what was last used. An empty `listen` opens no port at all."""

    listen: Sequence[str] | None = None
    announce: Sequence[str] | None = None


async def start_listening(transport: Transport, storage: Storage, wish: Listening, abilities: Abilities) -> list[str]:
    """Returns the addresses that others should dial."""
    if not abilities.listens:
        return await transport.start([])
    announce = list(storage.setting("announce", []) if wish.announce is None else filter(None, wish.announce))
    for address in announce:
        try:
            parsed = Address.parse(address)
            # Port 0 may have been remembered by release 1.0.0, and must not keep such a node from starting.
            if len(address) > 255 or parsed.is_wildcard or (wish.announce and not parsed.port):
                raise ValueError("others could not dial it")
        except ValueError as error:
            raise Obstacle(InviteKind.BAD_ADDRESS, address=address, error=str(error)) from None
    asked = list(storage.setting("listen", [_ANY_LOCAL_PORT]) if wish.listen is None else wish.listen)
    same_as_before = wish.listen is None
    try:
        bound = await transport.start(storage.setting("bound", asked) if same_as_before else asked)
    except Refusal:
        # The port that we were once given is taken. If any port will do, the new card tells the others.
        bound = await transport.start(asked)
    for name, value in (("listen", asked), ("bound", bound), ("announce", announce)):
        storage.remember(name, value)
    return (announce or transport.reachable(bound)) if bound else []
