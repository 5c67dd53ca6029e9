import pytest

from simulations.browser.phones import SCREEN, Phone


@pytest.fixture
async def new_phone(browser, app_url):
    mishaps = []

    def note(line):
        if "Content Security Policy" in line.text or "Traceback" in line.text:
            mishaps.append(line.text)

    async def new_phone(language="en", url=app_url):
        context = await browser.new_context(**SCREEN, locale=language)
        context.on("weberror", lambda mishap: mishaps.append(str(mishap.error)))
        context.on("console", note)
        return Phone(context, url)

    yield new_phone
    assert mishaps == []
