"""Offers that no real keyholder has signed."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from protocol.ledger.keys import SIGNATURE_BYTES, Identity
from protocol.ledger.layer_records import Offer, Summary, Voucher
from protocol.people.member_ids import ID_BYTES
from protocol.rounds.offers import WITNESSING, witness_statement


def vouched_by(panel: Sequence[Identity], head: bytes, child: bytes, summary: Summary) -> Offer:
    summary = replace(summary, panel=tuple(one.key for one in panel))
    signatures = (one.sign(WITNESSING, witness_statement(head, child, summary))[:SIGNATURE_BYTES] for one in panel)
    return Offer(summary, tuple(Voucher(*item) for item in enumerate(signatures)))


def invented_panel(random: Random) -> list[Identity]:
    return [Identity(random.randbytes(32)) for _ in range(3)]


def friends(random: Random, how_many: int) -> tuple[bytes, ...]:
    return tuple(random.randbytes(ID_BYTES) for _ in range(how_many))
