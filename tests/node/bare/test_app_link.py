"""An invite opens the app, where the app could then connect."""

import pytest

from node.peers.kinds import InviteKind
from protocol.sync.invites import Invite
from tests.node.web.support import words

TCP, WSS = "/dns/valley.example.org/tcp/4001", "/dns/valley.example.org/tcp/443/wss"


@pytest.mark.parametrize(
    ("announce", "pages", "app_url", "folder", "trouble"),
    [
        (WSS, "https://valley.example.org", "", "https://valley.example.org/app/", None),
        (WSS, None, "HTTPS://Apps.example.org/Our/App/index.html", "https://apps.example.org/Our/App/", None),
        (TCP, "", "", "http://127.0.0.1:8080/app/", InviteKind.APP_LOCAL_ONLY),
        (TCP, "https://valley.example.org", "", None, InviteKind.APP_NEEDS_WSS),
        (WSS, "http://valley.example.org", "", None, InviteKind.APP_NEEDS_HTTPS),
        (WSS, None, "", None, InviteKind.APP_NOT_HOSTED),
    ],
)
async def test_the_link_or_the_reason(valley, announce, pages, app_url, folder, trouble):
    await valley.service.listen(["/ip4/127.0.0.1/tcp/1"], [announce])
    if pages is not None:
        await valley.pages.change({"member_pages": "on", "member_url": pages})
    page = await valley.steward.submit("/invite", app_url=app_url)
    issued = valley.service.invite()
    assert issued.app_link == (folder and f"{folder}#{issued.code}")
    assert (issued.app_trouble and issued.app_trouble.kind) == trouble
    assert (f'value="{folder}#invite1-' in page.text) == bool(folder)
    assert page.text.count("data-copy=") == 1
    assert ("no link for phones" in words(page)) == (not folder)
    if folder:
        assert Invite.parse(issued.app_link).code == issued.code


@pytest.mark.parametrize("typed", ["javascript:alert(1)", "example.org/app", "https://a.org/?x", "https://u@a.org/"])
async def test_a_bad_address_for_the_app_is_refused(valley, typed):
    assert "cannot be the app" in words(await valley.steward.submit("/invite", app_url=typed))
    assert not valley.service.node.storage.query("SELECT * FROM invites")


async def test_settings_take_a_wss_address_and_keep_those_that_they_do_not_show(valley):
    async def save(outside):
        page = await valley.steward.submit("/settings", do="nodes", reach="local", port="4001", outside=outside)
        assert f'value="{outside}"' in page.text
        return valley.service.status().addresses

    assert await save("wss://valley.example.org") == [WSS]
    assert await save("wss://[2001:db8::1]:8443") == ["/ip6/2001:db8::1/tcp/8443/wss"]
    await valley.service.listen(["/ip4/127.0.0.1/tcp/4001"], [WSS, TCP])
    assert await save("wss://valley.example.org") == [WSS, TCP]
