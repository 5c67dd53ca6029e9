"""A node serves the static folder."""

from node import app_folder as places
from node.web.members import folder


async def test_a_node_serves_every_file_as_it_was_built_and_nothing_else(village, app_folder):
    for name, path in places.files_in(app_folder).items():
        answer = await village.public.get(f"/app/{name}")
        assert answer.content == path.read_bytes(), name
        again = await village.public.get(f"/app/{name}", headers={"If-None-Match": answer.headers["etag"]})
        assert (again.status_code, again.headers["cache-control"]) == (304, "no-cache")
    for encoding, sent in (("gzip, br", "gzip"), ("identity", None)):
        script = await village.public.get("/app/python.js", headers={"Accept-Encoding": encoding})
        assert script.headers.get("content-encoding") == sent
        assert script.headers["content-type"].startswith("text/javascript")
    for name in ("packs", "packs/", "%2e%2e/guard.py", "..%2fguard.py", "/etc/passwd", "check.html%00"):
        assert (await village.public.get(f"/app/{name}")).status_code == 404, name


async def test_only_the_folder_may_run_webassembly(village, app_folder):
    async def policy(client, path):
        return (await client.get(path)).headers["content-security-policy"]

    ours = await policy(village.public, "/app/check.html")
    assert "script-src 'self' 'wasm-unsafe-eval';" in ours and "default-src 'none'" in ours
    for client, path in ((village.public, "/"), (village.public, "/apple"), (village.steward, "/app/check.html")):
        assert "wasm" not in await policy(client, path)


async def test_a_node_without_the_folder_does_not_link_to_it(village, cluster, app_folder, tmp_path, monkeypatch):
    top = await cluster.add("Valley", federation=True, seats=3)
    await cluster.federate({"Valley": ["Sample Village"]})
    await top.draw()
    await cluster.settle()
    paths = "/", village.path_of(village.seated()[0])
    assert all(["/app/check.html#record=" in (await village.public.get(path)).text for path in paths])
    for module in (places, folder):
        monkeypatch.setattr(module, "FOLDER", tmp_path / "missing")
    assert not any(["/app/" in (await village.public.get(path)).text for path in paths])
    assert (await village.public.get("/app/SHA256SUMS.txt")).status_code == 404
