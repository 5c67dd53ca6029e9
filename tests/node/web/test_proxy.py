"""Behind a proxy that ends TLS, the pages see plain HTTP, and perhaps their own address as the host."""

import pytest

from tests.node.web.support import Client


@pytest.mark.parametrize("headers", [{"Host": "town.example.org"}, {}], ids=["host passed on", "host replaced"])
async def test_a_redirect_keeps_the_scheme_and_host_that_the_browser_used(headers, village):
    await village.pages.open(member_url="https://town.example.org")
    for client, path, wanted in (
        (village.public, "/sign-up/", "/sign-up"),
        (village.public, "/record/?term=1", "/record?term=1"),
        (village.public, "/m/sample/", "/m/sample"),
        (village.public, "/static", "/static/"),
        (village.steward, "/members/", "/members"),
    ):
        answer = await client.get(path, headers=headers, follow_redirects=False)
        assert (answer.status_code, answer.headers["location"]) == (307, wanted)


async def test_the_stewards_cookie_is_kept_to_tls_if_it_came_that_way(village):
    link = village.pages.steward_link
    for scheme in ("https", "http"):
        async with Client(link) as client:
            await client.get(link, headers={"X-Forwarded-Proto": scheme}, follow_redirects=False)
            assert [cookie.secure for cookie in client.cookies.jar] == [scheme == "https"]
