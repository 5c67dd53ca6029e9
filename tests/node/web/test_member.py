import html
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

from node.words.speaker import speaker
from protocol.verify import verify_record
from selection import Refusal
from tests.node.web.support import add_people, eventually, hidden, words


async def test_the_program_on_a_members_page_proves_their_id(village, tmp_path):
    member = village.service.roster.add('Ada O\'Madeup "the" \\ Example').id
    await village.service.draw()
    page = await village.public.get(village.path_of(member))
    (tmp_path / "term-1.record").write_bytes((await village.public.get("/record")).content)
    program = html.unescape(re.search(r'<pre id="proof" dir="ltr">(.*?)</pre>', page.text, re.S)[1])
    printed = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True).stdout
    assert printed.split() == [member, "True"]


@pytest.mark.slow
async def test_the_page_says_why_the_draw_knows_a_member_by_another_id(cluster, serve, monkeypatch):
    valley = await cluster.add("Valley", federation=True, seats=2)
    villages = [await cluster.add(name, seats=2) for name in ("North", "South")]
    shared = [add_people(one, range(4))[0] for one in villages]
    with monkeypatch.context() as patch:
        patch.setattr("node.roster.editing.os", SimpleNamespace(urandom=bytes))  # One salt, and so one id.
        (copied,) = {add_people(one, [9])[0] for one in villages}
    for one in villages:
        await one.join(valley.invite().code)
    await valley.draw()
    await eventually(lambda: all(one.standing(copied) for one in villages))
    said = []
    for site, member in zip([await serve(one) for one in villages], shared, strict=True):
        said.append(await site.public.words(site.path_of(member)))
        page = await site.public.words(site.path_of(copied))
        assert "has copied an id of yours" in page and "counts you once" not in page
    assert sum("counts you once" in one for one in said) == 1 and "has copied" not in "".join(said)


async def test_the_page_tells_each_member_where_they_stand(village):
    roster = village.service.roster
    opted_out = roster.add("Bo Madeup", status="opted-out").id
    assert "No draw has been held yet" in await village.public.words(village.path_of(roster.find("Sample Person 1").id))
    await village.service.draw()
    (late,) = add_people(village.service, [99])
    assert "not on the member list when term 1 was drawn" in await village.public.words(village.path_of(late))
    assert "you opted out" in await village.public.words(village.path_of(opted_out))
    assert "Chance: 1 in 4" in await village.public.words(village.path_of(village.seated()[0]))
    assert "You hold no seat" in words(await village.public.submit(village.path_of(late), do="accept"))


async def test_a_replacement_is_told_and_the_public_record_follows(village):
    await village.service.draw()
    before = village.seated()
    assert verify_record((await village.public.get("/record")).content).line["vacancies"] == []
    draw = hidden(await village.public.get(village.path_of(before[0])), "draw")
    stale = await village.public.submit(village.path_of(before[0]), do="decline", draw="00" * 32)
    assert "a new draw" in words(stale) and village.seated() == before
    await village.public.submit(village.path_of(before[0]), do="decline", draw=draw)
    (replacement,) = set(village.seated()) - set(before)
    assert "Stepped in" in await village.public.words(village.path_of(replacement))
    line = verify_record((await village.public.get("/record")).content).line
    assert replacement in line["assemblies"]["Sample Village"]


async def test_a_record_that_cannot_be_made_is_not_served_as_an_empty_file(village, monkeypatch):
    def export(term):
        raise Refusal("The ledger is damaged.")

    await village.service.draw()
    monkeypatch.setattr(village.service, "export", export)
    answer = await village.public.get("/record")
    assert answer.status_code == 404 and "no record to download" in words(answer)


async def test_leaving_erases_a_member_from_the_disk_and_frees_their_seat(village):
    await village.service.draw()
    member = village.service.roster.get(village.seated()[0])
    path = village.path_of(member.id)
    await village.public.submit(path, do="leave")
    assert (await village.public.get(path)).status_code == 404
    assert member.id not in village.seated()
    files = [file for file in village.service.node.home.path.rglob("*") if file.is_file()]
    assert files and not any(member.email.encode() in file.read_bytes() for file in files)


async def test_a_members_page_answers_their_questions_in_order(village):
    await village.service.draw()
    passed_over = next(one.id for one in village.service.roster.search()[0] if one.id not in village.seated())
    ends = speaker("en").say(village.service.standing(passed_over).ends)
    picked = ["You were picked", "a seat in the assembly of “Sample Village”", f"sits until {ends}"]
    picked += ["Please say whether you will take part", "There is no deadline", "Accept", "I cannot take part"]
    not_picked = ["You were not picked this time", "There is nothing that you need to do"]
    for member, answers in ((village.seated()[0], picked), (passed_over, not_picked)):
        page = await village.public.words(village.path_of(member))
        places = [page.index(one) for one in (*answers, "Chance: 1 in 4", "Check it yourself", "How it works")]
        assert places == sorted(places)
