"""Someone at a browser, who taps or uses only the keyboard, in any language.

Controls and text are named by their English, or a part of it, and found through the catalogue. A pattern stays as is.
"""

import os
import re
from pathlib import Path

from axe_playwright_python.async_playwright import Axe
from playwright.async_api import Browser, Locator, Page, expect

from tests.node.web.contrast import faint_text
from tests.node.web.phrasebook import pattern, said
from tests.node.web.support import PATIENCE

DEVICES = {
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
    "desktop": {"viewport": {"width": 1280, "height": 800}},
}
_MOST_TABS = 80
_AXE = f"window.loadAxe = () => {{ {Axe().axe_script}\n}}; undefined"
_RUN_AXE = """async (options) => (await axe.run({resultTypes: ["violations"], ...options})).violations
    .map((one) => `${one.impact} ${one.id}: ${one.nodes.map((node) => node.html + node.failureSummary).slice(0, 3)}`)"""
# Only colours differ in the dark, so the other rules need not run twice. Contrast is left to `faint_text`.
_RULES = {"dark": {"runOnly": ["link-in-text-block"]}, "light": {"rules": {"color-contrast": {"enabled": False}}}}
_ALL_TEXT = """() => {
    const page = document.documentElement.cloneNode(true), texts = [];
    const ownNames = ".languages a, [name=letters] option";
    page.querySelectorAll(`code, pre, noscript, textarea, ${ownNames}`).forEach((one) => one.remove());
    for (const one of page.querySelectorAll("*")) {
        for (const name of ["aria-label", "alt", "title", "placeholder"]) texts.push(one.getAttribute(name));
        for (const child of one.childNodes) if (child.nodeType === Node.TEXT_NODE) texts.push(child.data);
    }
    return texts.join(" ");
}"""
# What is fixed to the screen can stick out of it without making the page scroll.
_STICKING_OUT = """(width) => [...document.querySelectorAll("body *:not(.scrolls *, svg *, .unseen, .unseen *, .skip)")]
    .filter((one) => [...one.getClientRects()].some((box) => box.left < -1 || box.right > width + 1))
    .map((one) => one.outerHTML.slice(0, 100))"""
_ADDRESS_OR_CODE = r"(?:[A-Z2-7]{4}-){3}[A-Z2-7]{4}|\S+@\S+|https?://\S+|\S+\.(?:org|csv)\b"
_SAME_IN_ARABIC = "CSV DE Excel GB IP OpenDocument Python QR SMTP TCP US UTC Wi-Fi cp1252 vCard"

expect.set_options(timeout=PATIENCE * 1000)


class Person:
    def __init__(self, page: Page, device: str, language: str, by_keyboard: bool, names: str) -> None:
        self.page = page
        self.device = device
        self.language = language
        self.by_keyboard = by_keyboard
        self.names = names
        self.mishaps: list[str] = []
        page.on("pageerror", lambda error: self.mishaps.append(str(error)))
        page.on("dialog", lambda dialog: self.mishaps.append(f"A script opened a dialog: {dialog.message}"))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.mishaps.append(line.text))

    @classmethod
    async def at(
        cls, browser: Browser, device: str, url: str, language="en", by_keyboard=False, names="", **options
    ) -> "Person":
        """`names` are the words in Latin letters that an Arabic page may have."""
        context = await browser.new_context(**DEVICES[device], locale=language, **options)
        context.set_default_timeout(PATIENCE * 1000)
        person = cls(await context.new_page(), device, language, by_keyboard or device == "desktop", names)
        await person.page.goto(url)
        return person

    async def meets(self, url: str) -> "Person":
        """Someone alike, at a browser of their own."""
        return await self.at(self.page.context.browser, self.device, url, self.language, self.by_keyboard, self.names)

    def says(self, english: str, **values) -> str:
        return said(self.language, english, **values)

    async def go(self, name, **values) -> None:
        await self._leave_by(self._control("link", name, values))

    async def go_to_section(self, name: str) -> None:
        sections = self.page.get_by_role("navigation", name=self._whole("Main"))
        await self._leave_by(sections.get_by_role("link", name=self._words(name)))

    async def press(self, name, **values) -> None:
        await self._leave_by(self._control("button", name, values))

    async def unfold(self, name: str) -> None:
        await self._activate(self.page.locator("summary", has_text=self._words(name)))

    async def type(self, label: str, text: str) -> None:
        await self._reach(self._field(label))
        await self.page.keyboard.press("Control+A")
        await self.page.keyboard.insert_text(text)

    async def choose(self, label: str, option: re.Pattern) -> None:
        choice = self._field(label)
        chosen = choice.locator("option:checked")
        if self.by_keyboard:
            await self._reach(choice)
            for _ in range(await choice.locator("option").count()):
                if not option.search(await chosen.text_content()):
                    await self.page.keyboard.press("ArrowDown")
        else:
            await choice.select_option(await choice.locator("option", has_text=option).get_attribute("value"))
        await expect(chosen).to_have_text(option)

    async def pick(self, hint: str) -> None:
        radio = self.page.get_by_role("radio", name=self._words(hint))
        if not self.by_keyboard:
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
            await self._activate(self._field(label), "Space")
        await (await opening.value).set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    async def download(self, name: str) -> bytes:
        async with self.page.expect_download() as saving:
            await self._activate(self._control("link", name, {}))
        return Path(await (await saving.value).path()).read_bytes()

    async def copy(self, label: str) -> str:
        return await self._field(label).input_value()

    async def sees(self, text, /, **values) -> None:
        await expect(self.page.locator("main")).to_contain_text(self._words(text, **values), use_inner_text=True)

    async def inspects(self, name: str, text, /, **values) -> None:
        """Unfolds the whole page, and holds it to axe-core in both colour schemes."""
        await self.sees(text, **values)
        await expect(self.page.locator("html")).to_have_attribute("lang", self.language)
        if folder := os.environ.get("ASSEMBLY_SCREENSHOTS"):
            await self._photograph(Path(folder), name)
        if not await self.page.evaluate("'loadAxe' in window"):
            await self.page.evaluate(_AXE)
            await self.page.add_init_script(_AXE)  # Later pages then get it compiled.
        await self.page.evaluate("loadAxe(); document.querySelectorAll('details').forEach((one) => one.open = true)")
        backgrounds = set()
        for scheme, options in _RULES.items():
            await self.page.emulate_media(color_scheme=scheme)
            findings = await self.page.evaluate(_RUN_AXE, options) + await faint_text(self.page, scheme)
            assert not findings, f"{name}, {scheme}: {findings}"
            backgrounds.add(await self.page.evaluate("getComputedStyle(document.body).backgroundColor"))
        assert len(backgrounds) == 2
        width = DEVICES[self.device]["viewport"]["width"]
        assert await self.page.evaluate("document.documentElement.scrollWidth") <= width, f"{name} scrolls sideways"
        assert await self.page.evaluate(_STICKING_OUT, width) == [], name
        assert "`" not in await self.page.inner_text("main"), f"{name} names a terminal command"
        if self.language == "ar":
            written = re.sub(_ADDRESS_OR_CODE, "", await self.page.evaluate(_ALL_TEXT))
            latin = set(re.findall(r"[A-Za-z][A-Za-z0-9-]+", written))
            english = latin - {*self.names.split(), *_SAME_IN_ARABIC.split()}
            assert not english, f"{name} has English in it: {english}"
        assert self.mishaps == []

    async def _photograph(self, folder: Path, name: str) -> None:
        """On a screen as tall as the page, so that the bar at its foot hides nothing."""
        screen = self.page.viewport_size
        await self.page.set_viewport_size(screen | {"height": await self.page.evaluate("document.body.scrollHeight")})
        for scheme in ("dark", "light"):
            await self.page.emulate_media(color_scheme=scheme)
            await self.page.screenshot(path=folder / f"{name}-{self.device}-{scheme}.png", full_page=True)
        await self.page.set_viewport_size(screen)

    def _words(self, text, /, **values) -> re.Pattern:
        return text if isinstance(text, re.Pattern) else pattern(self.says(text, **values))

    def _whole(self, text, /, **values) -> re.Pattern:
        return re.compile(rf"^\s*{self._words(text, **values).pattern}\s*$")

    def _control(self, role: str, name, values) -> Locator:
        return self.page.get_by_role(role, name=self._whole(name, **values)).first

    def _field(self, label: str) -> Locator:
        return self.page.get_by_label(self._whole(label)).and_(self.page.locator("input, select, textarea"))

    async def _leave_by(self, target: Locator) -> None:
        async with self.page.expect_navigation():
            await self._activate(target)

    async def _activate(self, target: Locator, key: str = "Enter") -> None:
        if not self.by_keyboard:
            await target.tap()
        else:
            await self._reach(target)
            await self.page.keyboard.press(key)

    async def _reach(self, target: Locator) -> None:
        if not self.by_keyboard:
            await target.tap()
            return
        focused = target.and_(self.page.locator(":focus"))
        await target.wait_for()
        for _ in range(_MOST_TABS):
            if await focused.count():
                return
            await self.page.keyboard.press("Tab")
        raise AssertionError(f"The keyboard does not reach {target}")
