"""Every bound on what a peer can make this node hold or wait for, bar those in `node.peers.frames`."""

KIB = 1024
MIB = 1024 * KIB

READ_AHEAD_BYTES = 64 * KIB  # taken in before anyone asks for it
NEGOTIATION_BYTES = KIB  # one multistream-select message
HTTP_HEAD_BYTES = 8 * KIB  # the request or the answer that opens a WebSocket

CONNECTIONS = 2_200  # of every kind together: both ends' dials in the largest circle, and strangers
STRANGERS = 64  # incoming handshakes and links that are not trusted yet
WAITING = 128  # accepted sockets, read no further than such a head until one of those places is free
STREAMS_PER_CONNECTION = 8  # one carries the link; stock libp2p peers open others to ask for identify or ping
ADDRESSES_PER_DIAL = 32
ADDRESSES_PER_NAME = 4

DIAL_SECONDS = 5.0
HANDSHAKE_SECONDS = 10.0  # from accepting a socket to having a link on it
STRANGER_TURN_SECONDS = 2.0  # how long a stranger keeps its place when others are waiting
FLUSH_SECONDS = 2.0
