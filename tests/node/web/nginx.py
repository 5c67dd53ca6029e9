"""Real nginx on `docs/nginx.conf`, with only its ports and paths changed."""

import asyncio
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

from tests.node.web.support import eventually

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
EXAMPLE = Path(__file__).parents[3] / "docs" / "nginx.conf"
_CERTIFICATES = "/etc/letsencrypt/live/valley.example.org"
_TEMPORARY = " ".join(f"{one}_temp_path {one};" for one in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
_MAIN = f"""daemon off; master_process off; pid pid; error_log error.log info; events {{}}
http {{ access_log access.log; {_TEMPORARY} include site.conf; }}"""


@asynccontextmanager
async def nginx(folder: Path, port: int, links: int, pages: int, app: Path, tls_cert: str, tls_key: str):
    site = EXAMPLE.read_text()
    for written, ours in {
        "listen 443 ": f"listen 127.0.0.1:{port} ",
        "listen [::]:443 ": f"listen 127.0.0.2:{port} ",  # Not every machine has IPv6.
        "server 127.0.0.1:4001;": f"server 127.0.0.1:{links};",
        "server 127.0.0.1:8080;": f"server 127.0.0.1:{pages};",
        f"{_CERTIFICATES}/fullchain.pem": tls_cert,
        f"{_CERTIFICATES}/privkey.pem": tls_key,
        "root /var/www/assembly;": f"root {folder};",
    }.items():
        assert site.count(written) == 1, written
        site = site.replace(written, ours)
    folder.mkdir()
    (folder / "app").symlink_to(app)
    (folder / "site.conf").write_text(site)
    (folder / "nginx.conf").write_text(_MAIN)
    with (log := folder / "stderr.log").open("w") as errors:
        process = await asyncio.create_subprocess_exec(NGINX, "-p", folder, "-c", "nginx.conf", stderr=errors)
    try:
        await eventually(lambda: (folder / "pid").exists() or process.returncode is not None)
        assert process.returncode is None, log.read_text()
        yield
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()
