"""The pages offer only what the machine can do."""

import io
import re
import zipfile

import pytest

from node.roster.store import Roster
from node.views.kinds import VisitKind
from node.web.checking import check_record
from protocol.words.findings import Obstacle
from tests.node.bare.machine import PHONE
from tests.node.web.support import hidden, words

MOST = PHONE.largest_roster
REFUSAL = f"up to {MOST} people, so nothing was changed"


def addresses(numbers) -> bytes:
    return b"Email\n" + b"".join(b"person%d@example.org\n" % number for number in numbers)


def long_workbook() -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<row/>" * 1000 * MOST)
    return content.getvalue()


@pytest.mark.slow
async def test_a_list_may_reach_the_limit_and_not_pass_it(device):
    phone = await device("phone").make(members=1)
    assert REFUSAL in words(await phone.steward.submit("/import", addresses(range(MOST))))
    preview = await phone.steward.submit("/import", addresses([*range(MOST - 1), 0, 1, 2]))
    await phone.steward.submit(preview.url, do="import", seen=hidden(preview, "seen"))
    assert phone.service.roster.counts()["active"] == MOST

    assert REFUSAL in words(await phone.steward.submit("/members/new", name="Sample Extra", status="active"))
    roster = phone.service.roster
    with Roster(roster.path, roster.scope, MOST) as limited, pytest.raises(Obstacle, match=REFUSAL):
        limited.sign_up("Sample Extra", "extra@example.org")
    assert sum(roster.counts().values()) == MOST
    with Roster(roster.path, roster.scope, MOST // 2) as limited:
        limited.remove(roster.find("person0@example.org").id)


@pytest.mark.parametrize(
    "file",
    [addresses(range(5000)) + b'"unread', b"BEGIN:VCARD\nunread\n" * 3 * MOST, long_workbook()],
    ids=["csv", "vcard", "xlsx"],
)
async def test_a_far_longer_file_is_refused_before_its_end_is_read(device, file):
    phone = await device("phone").make()
    assert REFUSAL in words(await phone.steward.submit("/import", file))


@pytest.mark.slow
async def test_no_page_on_a_phone_speaks_of_this_computer_or_links_to_what_is_not_there(valley, north):
    await valley.service.draw()
    seen, waiting = {}, {"/", "/sign-ups"}
    while waiting:
        page = seen[path] = await north.steward.get(path := waiting.pop())
        assert page.status_code == 200, path
        if page.headers["content-type"].startswith("text/html"):
            assert "this computer" not in words(page).lower(), path
            waiting |= set(re.findall(r'<a [^>]*href="(/[^"#?]*)', page.text)) - seen.keys()
    assert {"/settings", "/backup", "/tell", "/import"} <= seen.keys() and '"/sign-ups"' not in seen["/members"].text
    forms = set(re.findall(r'name="do" value="(\w+)"', seen["/settings"].text))
    assert {"charter", "relay", "asking"} <= forms and not forms & {"members", "mail", "nodes", "steward"}


async def test_home_leads_straight_to_telling_by_hand(valley, north):
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    assert 'href="/tell"' in (await north.steward.submit("/invitation", purpose="Water")).text


async def test_a_member_without_a_page_can_be_given_the_id_that_finds_their_chance(valley, north):
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    page = await north.steward.get(f"/members/{north.service.roster.search()[0][0].id}")
    [public_id] = re.findall(r'<input id="id" [^>]*value="(\w+)"', page.text)
    assert len(check_record((await north.steward.get("/record")).content, public_id).proven.chances) == 2
