import pytest

from tests.node.web.support import add_people, eventually, words


@pytest.mark.slow
async def test_a_steward_sees_the_way_up_and_their_own_parts(cluster, serve):
    for place, name in enumerate(("Ash", "Elm", "Fir")):
        add_people(await cluster.add(name, seats=3, asks_first=name == "Ash"), range(10 * place, 10 * place + 8))
    await cluster.add("Land", federation=True, seats=2, no_overlap=True)
    district = await serve(await cluster.add("District", federation=True, seats=2))
    saved = await district.steward.submit("/settings", do="charter", name="District", seats=2, no_overlap="on")
    assert district.service.status().charter.no_overlap, words(saved)
    await cluster.federate({"District": ["Ash", "Elm"], "Land": ["District", "Fir"]})
    land, ash = await serve(cluster["Land"]), await serve(cluster["Ash"])
    assert "Not drawn yet" in await land.steward.words("/draw")

    await land.steward.submit("/draw", do="due", wait=3600)
    await eventually(lambda: ash.service.status().approvals)
    assert "Waiting for District" in await land.steward.words("/draw")
    assert "District asks to draw term 1" in await ash.steward.words("/draw")
    await ash.steward.submit("/draw", do="approve")
    await eventually(lambda: (sitting := ash.service.node.sitting()) and "Land" in sitting.names.values())

    assert [one.name for one in ash.service.assemblies().assemblies] == ["Ash", "Land", "District"]
    assert {one.name: one.online for one in ash.service.status().nodes} == {"Ash": True, "District": True, "Land": None}
    assert {one.name: one.kind for one in land.service.status().nodes}["District"] == "federation"
    assert "Elm" not in await ash.steward.words("/federation")
    assert "Ash" not in await land.steward.words("/federation")
    for site in (ash, district, land):
        for path in ("/", "/draw", "/assemblies?of=Land", "/history", "/answers"):
            assert (await site.steward.get(path)).status_code == 200
        assert "Land" in await site.public.words("/")
    checked = await ash.steward.submit("/check", file=(await ash.steward.get("/record")).content)
    assert "The 3 records fit together" in words(checked)

    refused = await district.steward.submit("/settings", do="charter", name="District", seats=2)
    assert "can no longer be changed" in words(refused)
