"""Someone at a browser: on a phone they tap, and at a desk they use only the keyboard."""

import os
from pathlib import Path

from axe_playwright_python.async_playwright import Axe
from playwright.async_api import Browser, Locator, Page, expect

from tests.node.web.support import PATIENCE

DEVICES = {
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
    "desktop": {"viewport": {"width": 1280, "height": 800}},
}
_MOST_TABS = 80
_AXE = Axe().axe_script
_RUN_AXE = """async (options) => (await axe.run({resultTypes: ["violations"], ...options})).violations
    .map((one) => `${one.impact} ${one.id}: ${one.nodes.map((node) => node.html + node.failureSummary).slice(0, 3)}`)"""

expect.set_options(timeout=PATIENCE * 1000)


class Person:
    def __init__(self, page: Page, device: str) -> None:
        self.page = page
        self.device = device
        self.mishaps: list[str] = []
        page.on("pageerror", lambda error: self.mishaps.append(str(error)))
        page.on("dialog", lambda dialog: self.mishaps.append(f"A script opened a dialog: {dialog.message}"))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.mishaps.append(line.text))

    @classmethod
    async def at(cls, browser: Browser, device: str, url: str, **options) -> "Person":
        context = await browser.new_context(**DEVICES[device], **options)
        context.set_default_timeout(PATIENCE * 1000)
        person = cls(await context.new_page(), device)
        await person.page.goto(url)
        return person

    async def go(self, name: str) -> None:
        await self._leave_by(self.page.get_by_role("link", name=name).first)

    async def go_to_section(self, name: str) -> None:
        await self._leave_by(self.page.get_by_role("navigation", name="Main").get_by_role("link", name=name))

    async def press(self, name: str) -> None:
        await self._leave_by(self.page.get_by_role("button", name=name).first)

    async def unfold(self, name: str) -> None:
        await self._activate(self.page.locator("summary", has_text=name))

    async def type(self, label: str, text: str) -> None:
        await self._reach(self.page.get_by_label(label, exact=True))
        await self.page.keyboard.press("Control+A")
        await self.page.keyboard.insert_text(text)

    async def choose(self, label: str, option: str) -> None:
        choice = self.page.get_by_label(label, exact=True)
        if self.device == "phone":
            await choice.select_option(label=option)
        else:
            await self._reach(choice)
            await self.page.keyboard.type(option.partition(" ")[0])
        await expect(choice.locator("option:checked")).to_have_text(option)

    async def pick(self, name: str) -> None:
        radio = self.page.get_by_role("radio", name=name)
        if self.device == "phone":
            await radio.tap()
            return
        group = self.page.locator("fieldset", has=radio).get_by_role("radio")
        await self._reach(group.and_(self.page.locator(":checked")))
        for _ in range(await group.count()):
            if not await radio.is_checked():
                await self.page.keyboard.press("ArrowDown")
        await expect(radio).to_be_checked()

    async def attach(self, label: str, name: str, content: bytes) -> None:
        async with self.page.expect_file_chooser() as opening:
            await self._activate(self.page.get_by_label(label, exact=True), "Space")
        await (await opening.value).set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    async def download(self, name: str) -> bytes:
        async with self.page.expect_download() as saving:
            await self._activate(self.page.get_by_role("link", name=name).first)
        return Path(await (await saving.value).path()).read_bytes()

    async def copy(self, label: str) -> str:
        return await self.page.get_by_label(label, exact=True).input_value()

    async def sees(self, text: str) -> None:
        await expect(self.page.locator("main")).to_contain_text(text, use_inner_text=True)

    async def inspects(self, name: str, text: str) -> None:
        """Unfolds the whole page, and holds it to axe-core in both colour schemes."""
        await self.sees(text)
        if folder := os.environ.get("ASSEMBLY_SCREENSHOTS"):
            for scheme in ("dark", "light"):
                await self.page.emulate_media(color_scheme=scheme)
                await self.page.screenshot(path=Path(folder) / f"{name}-{self.device}-{scheme}.png", full_page=True)
        await self.page.evaluate(f"{_AXE}; document.querySelectorAll('details').forEach((one) => one.open = true)")
        backgrounds = set()
        # Only colours differ between the schemes, so the other rules need not run twice.
        for scheme, options in (("dark", {"runOnly": ["cat.color"]}), ("light", {})):
            await self.page.emulate_media(color_scheme=scheme)
            findings = await self.page.evaluate(_RUN_AXE, options)
            assert not findings, f"{name}, {scheme}: {findings}"
            backgrounds.add(await self.page.evaluate("getComputedStyle(document.body).backgroundColor"))
        assert len(backgrounds) == 2
        width = await self.page.evaluate("document.documentElement.scrollWidth")
        assert width <= DEVICES[self.device]["viewport"]["width"], f"{name} scrolls sideways"
        assert "`" not in await self.page.inner_text("main"), f"{name} names a terminal command"
        assert self.mishaps == []

    async def _leave_by(self, target: Locator) -> None:
        async with self.page.expect_navigation():
            await self._activate(target)

    async def _activate(self, target: Locator, key: str = "Enter") -> None:
        if self.device == "phone":
            await target.tap()
        else:
            await self._reach(target)
            await self.page.keyboard.press(key)

    async def _reach(self, target: Locator) -> None:
        if self.device == "phone":
            await target.tap()
            return
        focused = target.and_(self.page.locator(":focus"))
        await target.wait_for()
        for _ in range(_MOST_TABS):
            if await focused.count():
                return
            await self.page.keyboard.press("Tab")
        raise AssertionError(f"The keyboard does not reach {target}")
