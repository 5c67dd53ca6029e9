import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest

from protocol.evidence.export import Contents, Length, Manifest, records_digest
from protocol.ledger.envelope import parse_record
from protocol.ledger.keys import SIGNATURE_BYTES, Identity
from protocol.ledger.records import Freeze, Reveal, Seat
from protocol.ledger.wire import build, pack, unpack
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.tactics import TACTICS
from tests.protocol.worlds import convene, draw, record_of, seated_members, sitting, valley

KINDS = [
    "charter",
    "roster",
    "admit",
    "accept",
    "propose",
    "join",
    "freeze",
    "matchkey",
    "lock",
    "ready",
    "reveal",
    "seat",
    "vacancy",
]


@pytest.fixture(scope="module")
def world():
    world = valley()
    draw(world)
    world["c0"].layers.decline(seated_members(world, "c0")[0])
    world.run(3)
    return world


def opened(record):
    return build(Contents, unpack(record.partition(b"\n")[2]))


def resigned(contents, exporter, records, draws=None):
    """What a dishonest exporter could write: anything, under a valid list of contents."""
    parsed = [parse_record(raw) for raw in records]
    logs = tuple(Length(*item) for item in Counter(one.author for one in parsed).items())
    draws = draws or build(Manifest, unpack(contents.manifest[SIGNATURE_BYTES:])).draws
    manifest = Manifest(exporter.key, draws, logs, records_digest(parsed))
    return Contents(exporter.sign("manifest", pack(manifest)), tuple(records), contents.blobs).to_bytes()


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at:][1:]


def cause(record):
    with pytest.raises(Refusal) as refusal:
        verify_record(record)
    return str(refusal.value)


def test_every_node_exports_a_record_that_proves_the_same_draw(world):
    for peer in world.peers:
        verdict = verify_record(record_of(world, peer.name))
        assert verdict.line == sitting(world).line()
        assert len(verdict.guarantees) == 4 and not verdict.cautions


@pytest.mark.parametrize("kind", KINDS)
def test_changing_a_signed_part_fails_and_names_it(world, kind):
    contents = opened(record_of(world))
    records = list(contents.records)
    at = next(index for index, raw in enumerate(records) if parse_record(raw).kind == kind)
    body = parse_record(records[at]).body
    field = next(iter(vars(body).values()))
    inside = field.encode() if kind == "charter" else field.hash if kind == "roster" else field
    inside = body.edges[0] if kind == "propose" else body.seed if kind == "seat" else inside
    inside = body.share if kind == "reveal" else inside
    records[at] = flipped(records[at], records[at].rindex(inside))
    for forged in (
        replace(contents, records=tuple(records)).to_bytes(),
        resigned(contents, world["f"].identity, records),
    ):
        assert f"the {kind} of" in cause(forged) and "signature" in cause(forged)


@pytest.mark.slow
def test_changing_any_one_byte_fails(world):
    record = record_of(world)
    for at in [*range(64), *range(64, len(record), 61), len(record) - 1]:
        assert cause(flipped(record, at))
    assert cause(record + b"\0") and cause(record[:-1]) and cause(b"")


def test_leaving_out_any_entry_or_blob_fails(world):
    contents = opened(record_of(world))
    for at in range(len(contents.records)):
        rest = contents.records[:at] + contents.records[at + 1 :]
        assert "missing" in cause(replace(contents, records=rest).to_bytes())
    causes = [
        cause(replace(contents, blobs=contents.blobs[:at] + contents.blobs[at + 1 :]).to_bytes())
        for at in range(len(contents.blobs))
    ]
    for part in ("the plan", "the roster of c1", "the match list of c2"):
        assert sum(f"{part} is missing" in one for one in causes) == 1


def test_an_exporter_cannot_leave_out_a_community_or_the_reveals(world):
    contents, exporter = opened(record_of(world)), world["f"].identity
    without_c1 = [raw for raw in contents.records if parse_record(raw).author != world["c1"].key]
    assert "missing" in cause(resigned(contents, exporter, without_c1))
    unrevealed = [raw for raw in contents.records if parse_record(raw).kind not in ("reveal", "seat", "vacancy")]
    assert "needs 2 true shares, and it has 0" in cause(resigned(contents, exporter, unrevealed))
    assert "outside the draw" in cause(resigned(contents, Identity(bytes(32)), contents.records))


def test_a_freeze_that_breaks_a_rule_is_void_however_well_it_is_signed():
    world = valley(kinds={"f": Cheat})

    def one_join(cheat, body):
        if not isinstance(body, Freeze):
            return body
        return replace(body, joins=body.joins[:1])

    world["f"].tactic = one_join
    assert draw(world) is None
    archive = world["c0"].archive
    forged = resigned(
        Contents(b"", (), ()), world["f"].identity, [one.raw for one in archive.logs.journal], tuple(archive.void)
    )
    assert "fewer than two thirds" in cause(forged)


def test_an_unfair_table_fails_even_if_every_node_went_along(monkeypatch):
    world = valley(kinds={"f": Cheat})
    world["f"].tactic = TACTICS["unfair-table"].convenor
    with monkeypatch.context() as blind:
        blind.setattr("protocol.terms.plan_checks.Outcomes.objection", lambda outcomes, draw: None)
        convene(world, method="table")
        world.run(8)
    (drawn,) = world["c0"].archive.rounds.draws.values()
    assert drawn.seed
    contents = Contents(b"", (), tuple(world["c0"].shelf.contents.values()))
    records = [one.raw for one in world["c0"].archive.logs.journal]
    assert "plan is unfair" in cause(resigned(contents, world["f"].identity, records, (drawn.id,)))


def test_a_false_assembly_or_share_cannot_veto_the_draw_and_is_named():
    world = valley(5, kinds={"c0": Cheat, "c1": Cheat})
    world["c0"].tactic = lambda cheat, body: replace(body, members=()) if isinstance(body, Seat) else body
    world["c1"].tactic = lambda cheat, body: replace(body, share=bytes(96)) if isinstance(body, Reveal) else body
    draw(world)
    verdict = verify_record(record_of(world))
    assert len(verdict.line["assemblies"]["c0"]) == 4
    assert [note.split(",")[0].split(" that")[0] for note in verdict.cautions] == [
        "c0 published an assembly",
        "c1 revealed a false share",
    ]


def test_a_newer_format_is_refused_as_such(world):
    assert "Upgrade" in cause(record_of(world).replace(b"record 2\n", b"record 3\n", 1))
    assert "later format" in cause(record_of(world).replace(b"record 2\n", b"record 1\n", 1))


def test_verifying_a_table_loads_no_solver_no_numpy_and_no_network(world, tmp_path):
    assert sitting(world).line()["method"] == "table"
    (tmp_path / "record").write_bytes(record_of(world))
    blocked = "import sys; sys.modules.update(highspy=None, numpy=None, libp2p=None); from node.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", blocked, "verify", tmp_path / "record"], capture_output=True, text=True
    )
    assert done.stdout.startswith("The record verifies."), done.stderr
