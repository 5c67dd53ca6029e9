"""The demo's nodes, kept running with their pages open."""

from collections.abc import Callable
from contextlib import AsyncExitStack

from node.system.foreground import stop_signal
from node.system.http.server import HttpServer
from node.web.pages import Pages
from simulations.cluster import Cluster
from simulations.demo.story import COMMUNITIES, TOP, Tell


async def serve_valley(cluster: Cluster, tell: Tell, browse: Callable[[str], object]) -> None:
    stop = stop_signal()
    async with AsyncExitStack() as stack:
        tell("\nThe nodes are still running. Each steward's pages:")
        pages, links = {}, {}
        for name in sorted(cluster.services, key=lambda name: name != TOP):
            pages[name] = await stack.enter_async_context(Pages(cluster[name], HttpServer()))
            links[name] = str((await pages[name].open(member_pages="on")).link)
            tell(f"   {name:<16} {links[name]}")
        seated = cluster[TOP].assemblies().assemblies[0].members[0]
        member = seated.roster_id or ""
        home = next(name for name in COMMUNITIES if cluster[name].roster.get(member))
        url, token = pages[home].member_url, cluster[home].roster.link_token(member)
        tell(f"What {seated.name}, who was drawn, sees:\n   {url}/m/{token}")
        tell(f"Signing up to {home}:\n   {url}/sign-up")
        tell(f"What the public sees:\n   {pages[TOP].member_url}/")
        tell("Ctrl-C stops the nodes and deletes them.")
        browse(links[TOP])
        await stop.wait()
