import logging
import re
import tempfile

import httpx
import pytest

from node.web.members import sign_up
from node.web.steward.importing import ROSTER_BYTES
from tests.node.web.support import HOSTILE, Client, add_people, words

NEWCOMER = {"name": "Nia Madeup", "email": "nia@example.org", "status": "active"}


def steward_paths(site) -> list[str]:
    routes = site.pages.steward.app._app.routes
    return [re.sub(r"{\w+}", "x", route.path) for route in routes if not route.path.startswith("/static/")]


@pytest.mark.slow
async def test_every_steward_route_needs_the_key(village):
    paths = steward_paths(village)
    assert {"/", "/members.csv", "/settings"} <= set(paths)
    async with Client(village.pages.steward_link) as stranger:
        for path in [*paths, "/nowhere", "/?key=", "/?key=wrong", "/?key=%C3%A9"]:
            for method in ("GET", "POST"):
                response = await stranger.request(method, path)
                assert response.status_code == 401, path
                assert "Sample Village" not in response.text
        assert (await stranger.get("/static/%2e%2e/guard.py")).status_code == 404


async def test_the_link_gives_a_cookie_and_takes_the_key_out_of_the_address(village):
    assert village.pages.steward_link.startswith("http://127.0.0.1:")
    async with Client(village.pages.steward_link) as client:
        response = await client.get(village.pages.steward_link)
    cookie = response.history[0].headers["set-cookie"]
    assert response.status_code == 200 and response.url.query == b""
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert village.pages.settings.key not in cookie + response.text


async def test_one_browser_keeps_two_nodes_apart(village, cluster, serve):
    other = await serve(await cluster.add("Other"))
    assert (await village.steward.get(other.steward.base_url)).status_code == 401
    await village.steward.get(other.pages.steward_link)
    assert "Other" in await village.steward.words(other.steward.base_url)
    assert "Sample Village" in await village.steward.words("/")


async def test_the_stewards_cookie_opens_nothing_on_the_members_listener(village):
    for path in set(steward_paths(village)) - {"/", "/record", "/invite"}:
        response = await village.steward.get(village.pages.member_url + path)
        assert response.status_code == 404 and "set-cookie" not in response.headers


async def test_a_new_key_signs_out_the_others(village):
    old_link, member = village.pages.steward_link, village.path_of(village.service.roster.search()[0][0].id)
    async with Client(old_link) as lost_phone:
        await lost_phone.get(old_link)
        assert "The key has been replaced" in words(await village.steward.submit("/settings", do="key"))
        assert [(await lost_phone.get(url)).status_code for url in ("/", old_link)] == [401, 401]
    assert (await village.public.get(member)).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null", "Sec-Fetch-Site": "cross-site"},
        {"Origin": "null", "Sec-Fetch-Site": "same-site"},
    ],
)
async def test_posts_from_other_sites_are_refused(village, headers):
    for client, path in ((village.steward, "/members/new"), (village.public, "/sign-up")):
        response = await client.post(path, data=NEWCOMER | {"token": await client.token(path)}, headers=headers)
        assert response.status_code == 403
    assert village.service.roster.search("Nia")[1] == 0


async def test_a_post_needs_its_own_listeners_token(village):
    for token in ("", "wrong", await village.public.token("/sign-up")):
        assert (await village.steward.post("/members/new", data=NEWCOMER | {"token": token})).status_code == 403
    assert (await village.public.post("/sign-up", data=NEWCOMER)).status_code == 403
    assert village.service.roster.search("Nia")[1] == 0


async def test_only_our_own_hosts_are_answered(village):
    for client in (village.steward, village.public):
        for host in ("town.example.org", "127.0.0.1.example.org", "192.0.2.7", "[", ""):
            assert (await client.get("/", headers={"Host": host})).status_code == 400
    await village.pages.change({"member_url": "https://town.example.org"})
    for host in ("town.example.org", "localhost:8080"):
        assert (await village.public.get("/", headers={"Host": host})).status_code == 200


async def test_every_answer_has_the_strict_policy(village):
    for client in (village.steward, village.public):
        for path in ("/", "/nowhere", "/static/pages.js"):
            headers = (await client.get(path)).headers
            policy = headers["content-security-policy"]
            assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
            assert not re.search(r"unsafe|\*|https?:|data:", policy)
            assert headers["referrer-policy"] == "no-referrer"
            assert headers["cache-control"] == "no-store" or path.startswith("/static")


@pytest.mark.slow
async def test_large_bodies_are_refused_whether_or_not_they_declare_a_length(village):
    async def undeclared():
        for _ in range(10):
            yield b"x" * 10_000

    assert (await village.public.post("/sign-up", content=undeclared())).status_code == 413
    response = await village.steward.submit("/import", file=b"x" * (ROSTER_BYTES + 100_000))
    assert response.status_code == 413 and "up to 50 MB" in words(response)
    broken = {"Content-Type": "multipart/form-data; boundary=edge"}
    assert (await village.steward.post("/import", content=b"nonsense", headers=broken)).status_code == 400


async def test_an_upload_touches_no_shared_folder(village, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    padding = "x" * 2000
    roster = "Name,Email,Notes\n" + "".join(f"Upload {n},upload{n}@example.org,{padding}\n" for n in range(1000))
    assert "To add1,000" in words(await village.steward.submit("/import", file=roster.encode()))
    files = [file for file in village.service.node.home.path.rglob("*") if file.is_file()]
    assert not any(b"upload7@example.org" in file.read_bytes() for file in files)


async def sign_ups(site, count: int, **headers: str) -> list[httpx.Response]:
    form = NEWCOMER | {"token": await site.public.token("/sign-up")}
    return [
        await site.public.post("/sign-up", data=form, headers=headers, follow_redirects=False) for _ in range(count)
    ]


async def test_sign_ups_are_limited_in_rate(village, monkeypatch):
    *accepted, refused = await sign_ups(village, sign_up.FROM_ONE_ADDRESS + 1)
    assert {response.status_code for response in accepted} == {303}
    assert refused.status_code == 429 and 'value="Nia Madeup"' in refused.text
    proxied = {"X-Forwarded-For": "192.0.2.7"}
    assert (await sign_ups(village, 1, **proxied))[0].status_code == 429
    await village.pages.change({"member_url": "https://town.example.org"})
    monkeypatch.setattr(sign_up, "FROM_EVERYONE", sign_up.FROM_ONE_ADDRESS + 1)
    assert [response.status_code for response in await sign_ups(village, 2, **proxied)] == [303, 429]
    monkeypatch.setattr(sign_up, "WINDOW_SECONDS", 0)
    assert (await sign_ups(village, 1))[0].status_code == 303


async def test_one_ipv6_subscriber_is_one_sender(village, monkeypatch):
    monkeypatch.setattr(sign_up, "FROM_ONE_ADDRESS", 1)
    await village.pages.change({"member_url": "https://town.example.org"})
    for sender, status in (("2001:db8::1", 303), ("2001:db8::2", 429), ("2001:db8:0:1::1", 303), ("un:known", 303)):
        assert (await sign_ups(village, 1, **{"X-Forwarded-For": sender}))[0].status_code == status


async def test_sign_ups_are_limited_in_number_and_can_be_closed(village, monkeypatch):
    monkeypatch.setattr(sign_up, "MOST_PENDING", 2)
    assert [response.status_code for response in await sign_ups(village, 3)] == [303, 303, 429]
    token = await village.public.token("/sign-up")
    await village.pages.change({"sign_ups": False})
    assert (await village.public.post("/sign-up", data=NEWCOMER | {"token": token})).status_code == 403
    assert village.service.roster.counts()["pending"] == 2


async def test_a_members_link_opens_only_their_own_page(village, caplog):
    caplog.set_level(logging.INFO, "uvicorn.access")
    await village.service.draw()
    mine, theirs = village.seated()[:2]
    own, token = village.service.roster.get(mine), await village.public.token("/sign-up")
    assert set(re.findall(r"person\d+@example.org", await village.public.words(village.path_of(mine)))) == {own.email}
    for forged in (theirs, theirs + village.path_of(mine)[35:], village.path_of(theirs)[3:-1], "%C3%A9" * 64):
        assert (await village.public.get(f"/m/{forged}")).status_code == 404
        assert (await village.public.post(f"/m/{forged}", data={"token": token, "do": "leave"})).status_code == 404
    assert village.service.roster.get(theirs)
    assert not [record for record in caplog.records if record.name.startswith("uvicorn")]


async def test_the_public_page_and_record_name_nobody(village):
    await village.service.draw()
    page, record = await village.public.get("/"), await village.public.get("/record")
    assert village.seated()[0][:8] in page.text and record.status_code == 200
    assert not re.search(rb"Sample Person|example\.org", page.content + record.content)


@pytest.mark.slow
async def test_hostile_names_are_escaped_on_every_page(cluster, serve):
    child = await serve(await cluster.add(HOSTILE, seats=2))
    parent = await serve(await cluster.add(f"{HOSTILE}2", federation=True, seats=2))
    add_people(child.service, range(2), HOSTILE)
    code = parent.service.invite().code
    responses = [await child.steward.submit("/join", code=code)]
    await child.service.join(code)
    await parent.service.draw()
    member = child.seated()[0]
    responses += [
        await child.public.submit("/sign-up", name=HOSTILE, email="nia@example.org"),
        await child.public.submit("/sign-up", name=HOSTILE, email=HOSTILE),
        await child.public.get(child.path_of(member)),
        await child.steward.get("/members", params={"q": HOSTILE}),
        await child.steward.get(f"/members/{member}"),
        await child.steward.submit("/import", file=f"Name\t{HOSTILE}\tStatus\n{HOSTILE}\tx\t{HOSTILE}\n".encode()),
        await parent.steward.submit("/check", file=parent.service.export()),
        await parent.steward.submit("/invite"),
        await parent.public.get("/"),
    ]
    for site in (child, parent):
        pages = [await site.steward.get(path) for path in steward_paths(site)]
        responses += [page for page in pages if page.status_code == 200 and "html" in page.headers["content-type"]]
    assert len(responses) > 25
    for response in responses:
        assert "&lt;img src=x" in response.text and "<img src=x" not in response.text, response.url


async def test_a_form_with_too_many_fields_is_refused(village):
    """Starlette counts the fields of a URL-encoded form only from 1.3.1."""
    person = {"name": "Sample Person", "email": "sample@example.org"}
    padding = {f"f{number}": "x" for number in range(500)}
    assert (await village.public.submit("/sign-up", **person, **padding)).status_code == 400
    assert (await village.public.submit("/sign-up", **person)).status_code == 200
