"""The one adapter to py-libp2p: authenticated, encrypted, framed links behind an asyncio interface.

On the wire this is ordinary libp2p: TCP or WebSocket, multistream-select, Noise, yamux, then one stream of frames,
each a four-byte big-endian length and that many bytes. Every link has a connection of its own.

We assemble those layers ourselves and leave out libp2p's host. What it adds (a peerstore, a cache of failed dials,
shared connections, identify, ping, background upkeep) is either unused here or in the way of a prompt redial.
"""

import logging

logging.getLogger(__name__).addHandler(logging.NullHandler())
