"""What nodes say to each other over a link. Nothing here is stored in a log."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import starmap
from struct import Struct
from typing import Annotated, Self, get_args

from protocol.ledger import limits
from protocol.ledger.records import Blob, Charter, Key, MemberId, Proofs, Reason
from protocol.ledger.wire import ADDED, Between, Bytes32, Count, Malformed, build, pack, unpack
from protocol.people.member_ids import SALT_BYTES

Secret = Annotated[bytes, Between(12, 12)]
LABEL_BYTES = 16
Label = Annotated[bytes, Between(LABEL_BYTES, LABEL_BYTES)]
Text = Annotated[str, Between(0, 400)]
_LENGTH = Struct(">32sI")
_Batch = Between(0, limits.BATCH_ITEMS)
_People = Annotated[tuple[MemberId, ...], Between(0, limits.SEATS)]
_PerAuthor = Between(0, 2 * limits.LEDGER_AUTHORS)


@dataclass(frozen=True)
class Hello:
    """The first thing said on a link. `run` is new each time that a node starts. Release 1.0.0 says none."""

    format: Count
    clock: Count
    run: Annotated[bytes, Between(16, 16)]
    wants_answer: bool


@dataclass(frozen=True)
class Twin:
    """Tells a node that another with its key is running too."""


@dataclass(frozen=True)
class Pulse:
    """Sent when there is nothing to announce. It keeps the link alive, and shows if an announcement was lost."""

    digest: Bytes32


@dataclass(frozen=True)
class Heads:
    """The ids of log heads that are new since the last announcement, and a count that grows as blobs arrive."""

    tips: Annotated[tuple[Bytes32, ...], _PerAuthor]
    blobs: Count


@dataclass(frozen=True)
class Pull:
    """Asks for what lies beyond these logs or, to get past a fork, for the whole journal from `cursor`."""

    held: Annotated[bytes, Between(0, _LENGTH.size * limits.LEDGER_AUTHORS)]
    cursor: Count | None

    @classmethod
    def beyond(cls, lengths: Iterable[tuple[bytes, int]]) -> Self:
        return cls(b"".join(starmap(_LENGTH.pack, lengths)), None)

    def lengths(self) -> dict[bytes, int]:
        return dict(_LENGTH.iter_unpack(self.held[: len(self.held) - len(self.held) % _LENGTH.size]))


@dataclass(frozen=True)
class Records:
    records: Annotated[tuple[bytes, ...], _Batch]
    cursor: Count | None


@dataclass(frozen=True)
class Seek:
    """Asks for these records and what they rest on, latest first."""

    ids: Annotated[tuple[Bytes32, ...], _Batch]


@dataclass(frozen=True)
class Found:
    records: Annotated[tuple[bytes, ...], _Batch]


@dataclass(frozen=True)
class Part:
    blob: Blob
    start: Count
    content: bytes = b""


@dataclass(frozen=True)
class Fetch:
    parts: Annotated[tuple[Part, ...], _Batch]


@dataclass(frozen=True)
class Parts:
    parts: Annotated[tuple[Part, ...], _Batch]


@dataclass(frozen=True)
class Check:
    """Asks which of these blobs the peer has stored."""

    blobs: Annotated[tuple[Blob, ...], _Batch]


@dataclass(frozen=True)
class Held:
    blobs: Annotated[tuple[Blob, ...], _Batch]


@dataclass(frozen=True)
class Cards:
    cards: Annotated[tuple[Annotated[bytes, Between(0, 4096)], ...], Between(0, 400)]


@dataclass(frozen=True)
class Distance:
    node: Key
    links: Annotated[int, Between(1, 255)]


@dataclass(frozen=True)
class Presence:
    """Whom the sender can reach, and through how many links. It is shown to stewards and decides nothing."""

    nodes: Annotated[tuple[Distance, ...], Between(0, limits.NODES)]


@dataclass(frozen=True)
class Contact:
    """A seated member. The salt and identifier open the id, so the receiver can tell that it is really theirs."""

    person: MemberId
    salt: Annotated[bytes, Between(SALT_BYTES, SALT_BYTES)]
    identifier: Annotated[str, Between(0, 800)]
    name: Text
    email: Text
    phone: Text
    proofs: Proofs = field(default=(), metadata=ADDED)


@dataclass(frozen=True)
class Contacts:
    """From a child to its parent: everyone whom it knows to sit in the parent's assembly, or above through it."""

    term: Count
    contacts: Annotated[tuple[Contact, ...], Between(0, limits.SEATS)]


@dataclass(frozen=True)
class AssemblyReport:
    node: Key
    # The one that chose that assembly.
    draw: Bytes32
    untold: _People
    told: _People
    accepted: _People


@dataclass(frozen=True)
class Report:
    """From a child to its parent: how its assembly's members stand, there and above."""

    assemblies: Annotated[tuple[AssemblyReport, ...], Between(0, limits.NODES)]


@dataclass(frozen=True)
class Box:
    """What one member's link shows. `taken` is the number of their last reply that the community has stored."""

    label: Label
    taken: Count
    sealed: Annotated[bytes, Between(0, 2 * limits.KIB)]


@dataclass(frozen=True)
class Boxes:
    """From a community to a parent that serves its members' links. It replaces the last."""

    term: Count
    boxes: Annotated[tuple[Box, ...], Between(0, limits.BOXES)]


@dataclass(frozen=True)
class SealedReply:
    label: Label
    number: Count
    sealed: Annotated[bytes, Between(0, limits.KIB)]


@dataclass(frozen=True)
class Opening:
    """A stretch of time in which a parent's pages took answers, in Unix milliseconds."""

    since: Count
    until: Count


@dataclass(frozen=True)
class Replies:
    """From a parent to a community: where it serves links, if it does, and what has come of them.

    `holds` is the digest of the boxes that it has, and `clock` is in Unix milliseconds.
    """

    address: Annotated[str, Between(0, 300)]
    holds: Bytes32 | None
    replies: Annotated[tuple[SealedReply, ...], _Batch]
    clock: Count
    openings: Annotated[tuple[Opening, ...], Between(0, limits.OPENINGS)]


@dataclass(frozen=True)
class Knock:
    """The only thing that a stranger may say. Unless it is to `redeem`, it changes nothing."""

    secret: Secret
    redeem: bool


@dataclass(frozen=True)
class Step:
    child: Key
    head: Key


@dataclass(frozen=True)
class Welcome:
    charter: Charter
    term_seconds: Count
    children: Annotated[tuple[Text, ...], Between(0, limits.NODES)]
    admit: Bytes32 | None
    way_up: Annotated[tuple[Step, ...], Between(0, limits.NODES)] = field(default=(), metadata=ADDED)


@dataclass(frozen=True)
class Refused:
    reason: Reason


@dataclass(frozen=True)
class Within:
    """A message about one circle's ledger."""

    circle: Key
    frame: bytes


Message = (
    Hello | Twin | Pulse | Heads | Pull | Records | Fetch | Parts | Check | Held | Cards | Presence | Contacts
    | Report | Boxes | Replies | Knock | Welcome | Refused | Within | Seek | Found
)  # fmt: skip
_KINDS: dict[str, type[Message]] = {kind.__name__.lower(): kind for kind in get_args(Message)}


def encode_message(message: Message) -> bytes:
    return pack((type(message).__name__.lower(), message))


def decode_message(frame: bytes) -> Message | None:
    """None for a kind that a later release added, which is ignored."""
    if len(frame) > limits.FRAME_BYTES:
        raise Malformed("the frame is too large")
    match unpack(frame):
        case (str(kind), fields):
            return build(_KINDS[kind], fields) if kind in _KINDS else None
    raise Malformed("it is not a message")
