"""The example in the docs, on real nginx."""

import asyncio
import os
import socket
import ssl
from contextlib import AsyncExitStack
from hashlib import sha256
from pathlib import Path

import httpx
import pytest
from wsproto import ConnectionType, WSConnection, events

from node.app_folder import files_in
from node.peers.addresses import Address
from node.peers.listening import Listening
from node.web.members import sign_up
from protocol.sync.invites import Invite
from protocol.verify import verify_record
from selection import Refusal
from tests.node.web.nginx import NGINX, nginx
from tests.node.web.support import PATIENCE, Client, add_people

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm"}
TYPES |= {".svg": "image/svg+xml", ".png": "image/png", ".webmanifest": "application/manifest+json"}
TYPES |= {".mjs": "text/javascript", ".json": "application/json", ".txt": "text/plain"}


class Front:
    def __init__(self, port: int, certificate: str) -> None:
        self.port, self.url, self.address = port, f"https://127.0.0.1:{port}", f"/ip4/127.0.0.1/tcp/{port}/wss"
        self.trust = ssl.create_default_context(cafile=certificate)

    def client(self, source: str = "127.0.0.1") -> Client:
        return Client(self.url, transport=httpx.AsyncHTTPTransport(verify=self.trust, local_address=source))


@pytest.fixture
async def put_behind_nginx(tmp_path, certificate, app_folder):
    if not NGINX:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("nginx was not found. Put it on PATH.")
    async with AsyncExitStack() as stack:

        async def put(site) -> Front:
            # Bound but not listening, which keeps the port from others and leaves it to nginx.
            reserved = stack.enter_context(socket.socket())
            reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
            reserved.bind(("127.0.0.1", 0))
            front = Front(reserved.getsockname()[1], certificate["tls_cert"])
            await site.service.listen(own := site.service.status().addresses, [front.address])
            await site.pages.change({"member_url": front.url})
            ports = front.port, Address.parse(own[0]).port, site.pages.members.place.port
            await stack.enter_async_context(nginx(tmp_path / "nginx", *ports, app_folder, **certificate))
            return front

        yield put


@pytest.fixture
async def valley(cluster, serve):
    return await serve(await cluster.add("valley", federation=True, seats=2))


async def test_a_community_joins_and_draws_over_wss_once_it_trusts_the_certificate(
    cluster, valley, put_behind_nginx, certificate, monkeypatch
):
    front = await put_behind_nginx(valley)
    north = await cluster.add("north", Listening([]), seats=3)
    add_people(north, range(6))
    issued = valley.service.invite()
    invite = Invite.parse(issued.app_link)
    assert invite.addresses == (front.address,)
    assert issued.app_link == f"{front.url}/app/#{issued.code}"

    with pytest.raises(Refusal, match=r"its TLS certificate is not trusted \(self.signed certificate\)"):
        await north.join(issued.code)
    monkeypatch.setenv("SSL_CERT_FILE", certificate["tls_cert"])
    with pytest.raises(Refusal, match=r"not trusted .* not valid for 'localhost'"):
        await north.join(Invite(invite.key, invite.secret, (f"/dns4/localhost/tcp/{front.port}/wss",)).code)
    await north.join(issued.app_link)
    assert not north.status().addresses

    await valley.service.draw()
    async with front.client() as reader:
        assert verify_record((await reader.get("/record")).content).line["assemblies"].keys() == {"valley", "north"}


async def test_the_folder_is_served_whole_with_its_types_and_headers(village, put_behind_nginx, app_folder):
    async with (await put_behind_nginx(village)).client() as reader:
        await village.pages.change({"member_pages": "off"})
        for name, path in files_in(app_folder).items():
            answer = await reader.get(f"/app/{name}", headers={"Accept-Encoding": "identity"})
            assert sha256(answer.content).digest() == sha256(path.read_bytes()).digest(), name
            assert answer.headers["content-type"] == TYPES.get(Path(name).suffix, "application/octet-stream"), name
            assert answer.headers["cache-control"] == "no-cache"
            assert answer.headers["x-content-type-options"] == "nosniff"
            assert answer.headers["content-security-policy"] == "frame-ancestors 'self'"
        assert (await reader.get("/app/SHA256SUMS.txt")).headers["content-encoding"] == "gzip"
        assert (await reader.get("/app", follow_redirects=False)).headers["location"] == "/app/"


async def test_each_caller_has_its_own_sign_ups_and_no_link_is_logged(village, put_behind_nginx, tmp_path, monkeypatch):
    monkeypatch.setattr(sign_up, "FROM_ONE_ADDRESS", 1)
    front, answers = await put_behind_nginx(village), []
    for number, source in enumerate(("127.0.0.3", "127.0.0.3", "127.0.0.4")):
        async with front.client(source) as reader:
            reader.headers["X-Forwarded-For"] = f"192.0.2.{number}"
            answers.append(await reader.submit("/sign-up", name="Nia Madeup", email=f"nia{number}@example.org"))
    assert [answer.status_code for answer in answers] == [200, 429, 200]
    assert str(link := answers[0].url).startswith(f"{front.url}/m/")

    await village.pages.change({"member_pages": "off"})
    async with front.client() as reader:
        assert (await reader.get(link)).status_code == 502
        await reader.get("/app/missing")
    logs = "".join(path.read_text() for path in (tmp_path / "nginx").glob("*.log"))
    assert "/app/missing" in logs and "/m/" not in logs


async def test_one_address_cannot_take_every_connection(valley, put_behind_nginx):
    front = await put_behind_nginx(valley)

    async def status_for(source: str) -> int:
        reader, writer = await asyncio.open_connection("127.0.0.1", front.port, ssl=front.trust, local_addr=(source, 0))
        stack.callback(lambda: writer.transport.abort())  # The writer would close once nothing held it.
        writer.write(WSConnection(ConnectionType.CLIENT).send(events.Request("127.0.0.1", "/")))
        return int((await asyncio.wait_for(reader.readline(), PATIENCE)).split()[1])

    async with AsyncExitStack() as stack:
        assert [await status_for("127.0.0.3") for _ in range(51)] == [101] * 50 + [429]
        assert await status_for("127.0.0.4") == 101
