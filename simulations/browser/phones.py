"""The community app in a real browser at a phone's size, used as its steward would."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from playwright.async_api import Browser, BrowserContext, Frame, Page

SCREEN: dict[str, Any] = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
_PATIENCE_MS = 120_000


class Phone:
    """A browser's context is one device: its tabs share a store."""

    tab: "Page"

    def __init__(self, context: "BrowserContext", app_url: str) -> None:
        self.context = context
        self.app_url = app_url
        context.set_default_timeout(_PATIENCE_MS)

    @property
    def browser(self) -> "Browser":
        assert self.context.browser
        return self.context.browser

    @property
    def pages(self) -> "Frame":
        return self.tab.main_frame.child_frames[0]

    async def open(self, link: str = "") -> str:
        """In a new tab. Returns "running", or else what the app says instead."""
        await self.begin_opening(link)
        return await self.state()

    async def begin_opening(self, link: str = "") -> None:
        self.tab = await self.context.new_page()
        await self.tab.goto(link or self.app_url)

    async def state(self) -> str:
        shown = await self.tab.wait_for_selector("iframe:visible, section[id]:not(#opening):visible")
        return (shown and await shown.get_attribute("id")) or "running"

    async def close(self) -> None:
        await self.tab.close()

    async def go(self, path: str) -> None:
        async with self.pages.expect_navigation():
            await self.pages.evaluate("address => { location.href = address }", f"{self.app_url}pages{path}")

    async def press(self, selector: str) -> None:
        """A link or a button that leads to another page."""
        async with self.pages.expect_navigation():
            await self.pages.locator(selector).first.click()

    async def download(self, selector: str) -> bytes:
        async with self.tab.expect_download() as saved:
            await self.pages.locator(selector).first.click()
        return Path(await (await saved.value).path()).read_bytes()

    async def words(self) -> str:
        return await self.pages.inner_text("main")

    async def make(self, name: str, seats: int) -> None:
        await self.pages.fill("#name", name)
        await self.pages.fill("#seats", str(seats))
        await self.press("form.card button")

    async def choose_file(self, name: str, content: bytes) -> None:
        await self.pages.set_input_files("#file", {"name": name, "mimeType": "", "buffer": content})

    async def preview(self, name: str, content: bytes) -> None:
        await self.go("/import")
        await self.choose_file(name, content)
        await self.press("form.card button")

    async def confirm_import(self) -> None:
        await self.press("button[value=import]")

    async def accept_invite(self) -> None:
        """The one in the link that was opened."""
        await self.pages.wait_for_function("() => document.querySelector('textarea#code')?.value")
        await self.press("form.card button")
        await self.press("form.card button")

    async def back_up(self, passphrase: str) -> bytes:
        for field in ("#backup-passphrase", "#backup-again"):
            await self.pages.fill(field, passphrase)
        return await self.download("form:has(#backup-again) button")

    async def restore(self, backup: bytes, passphrase: str) -> None:
        await self.pages.click("details:has(#file) summary")
        await self.choose_file("a.backup", backup)
        await self.pages.fill("#restore-passphrase", passphrase)
        await self.press("form:has(#file) button")

    async def until_safe_to_close(self) -> None:
        """On the Home page or the Draw page."""
        await self.pages.wait_for_selector("#visit.good")
