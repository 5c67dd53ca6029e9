"""A made-up valley goes through the whole story, on real nodes, with a running commentary."""

from collections.abc import Callable
from dataclasses import replace

from node.views.assemblies import Term
from node.views.following import News
from protocol.verify import verify_record
from protocol.words.phrases import listed
from selection import Refusal
from simulations.cluster import Cluster

SEATS = 6
# Residents by number. Some of the cyclists live in the villages, and some do not.
COMMUNITIES = {
    "Riverside": range(1, 61),
    "Hilltop": range(61, 96),
    "Old Town": range(96, 176),
    "Cyclists": range(45, 200, 4),
}
FEDERATIONS = {
    "Villages": ["Riverside", "Hilltop", "Old Town"],
    "Transport Forum": ["Old Town", "Cyclists"],
    "Sample Valley": ["Villages", "Transport Forum"],
}
TOP = "Sample Valley"

Tell = Callable[[str], None]


async def build_valley(cluster: Cluster, tell: Tell) -> None:
    tell("1. Each assembly starts a node of its own, and each community enters its made-up members.")
    for name, residents in COMMUNITIES.items():
        roster = (await cluster.add(name, seats=SEATS)).roster
        for number in residents:
            roster.add(f"Sample Resident {number}", f"resident{number}@example.org")
        tell(f"   {name}: {len(residents)} members")
    tell("\n2. Federations hand out invites, and their children join over libp2p.")
    for name, children in FEDERATIONS.items():
        await cluster.add(name, federation=True, seats=SEATS)
        tell(f"   {name}: {listed(children)}")
    await cluster.federate(FEDERATIONS)
    await cluster.settle()


async def draw_valley(
    cluster: Cluster, tell: Tell, report: Callable[[News], None], show: Callable[[Term], None]
) -> bytes:
    """Returns the record."""
    top = cluster[TOP]
    tell(f"\n3. {TOP} convenes a round. The communities throw the dice together.")
    line = await top.draw(report)
    await cluster.settle()
    agreeing = sum(service.show()["assemblies"] == line["assemblies"] for service in cluster.services.values())
    term = top.assemblies()
    twice = sum(overlap.people for overlap in term.overlaps)
    tell(
        f"\n4. {agreeing} of {len(cluster.services)} nodes show the same assemblies. The {twice} people who are on two"
    )
    tell(f"   rosters were matched without any address being published, and count once. {TOP} sees:\n")
    show(replace(term, assemblies=term.assemblies[:1]))

    leaver = term.assemblies[0].members[0]
    home = next(name for name in COMMUNITIES if leaver.id in cluster[name].show()["names"])
    gave_up = cluster[home].decline(leaver.email).assemblies
    await cluster.settle()
    before, after = line["assemblies"], top.show()["assemblies"]
    moved = {person for name in before for person in before[name] if person not in after[name]}
    tell(f"\n5. {leaver.name} declines, and their seats in {listed(gave_up)} are refilled.")
    tell(f"   People who lost a seat: {len(moved)}.")

    record = top.export()
    tell(f"\n6. A sceptic checks the exported record ({len(record) // 1000} kB, with no names) offline.")
    for check in verify_record(record).checks:
        tell(f"   - {check}")
    tell("   With one bit of a roster changed, the verifier says:")
    tell(f"   {_verdict_on_forgery(record, bytes.fromhex(leaver.id))}")
    return record


def _verdict_on_forgery(record: bytes, member: bytes) -> str:
    at = record.rindex(member)
    try:
        verify_record(record[:at] + bytes([record[at] ^ 1]) + record[at + 1 :])
    except Refusal as refusal:
        return str(refusal)
    raise Refusal("A forged record passed. This is a bug; please report it.")
