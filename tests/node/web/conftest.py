from contextlib import AsyncExitStack
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from node.system.http.server import HttpServer
from node.web.pages import Pages
from simulations.cluster import Cluster
from tests.node.forked import Fork
from tests.node.web.support import PATIENCE, Client, Command, Site, add_people


@pytest.fixture
async def cluster(tmp_path):
    async with Cluster(tmp_path / "nodes") as cluster:
        yield cluster


@pytest.fixture
async def serve(cluster):
    """Opens a node's pages, with one client that holds the key and one that does not."""
    async with AsyncExitStack() as stack:

        async def serve(service) -> Site:
            pages = await stack.enter_async_context(Pages(service, HttpServer()))
            opened = await pages.open(member_pages="on")
            steward = await stack.enter_async_context(Client(opened.link))
            await steward.get(opened.link)
            return Site(pages, steward, await stack.enter_async_context(Client(opened.member_url)))

        yield serve


@pytest.fixture
async def village(cluster, serve) -> Site:
    """A community on its own, with twelve members and three seats."""
    service = await cluster.add("Sample Village", seats=3)
    add_people(service, range(12))
    return await serve(service)


@pytest.fixture
def certificate(tmp_path) -> dict[str, str]:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Sample")
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (tmp_path / "cert").write_bytes(signed.public_bytes(pem))
    (tmp_path / "key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return {"tls_cert": str(tmp_path / "cert"), "tls_key": str(tmp_path / "key")}


@pytest.fixture
async def command(tmp_path):
    """Starts `assembly` as a process. Its browser is a script that notes the link in `browsed`."""
    browser, started = tmp_path / "browser", []
    browser.write_text(f'#!/bin/sh\necho "$1" >> "{tmp_path}/browsed"\n')
    browser.chmod(0o700)

    async def command(home: str, *arguments: str) -> Command:
        files = [tmp_path / f"{name}-{len(started)}" for name in ("output", "errors")]
        started.append(Fork(arguments, *files, ASSEMBLY_HOME=str(tmp_path / home), BROWSER=str(browser)))
        return Command(started[-1], *files)

    yield command
    for process in started:
        process.kill()
        process.wait(PATIENCE)
