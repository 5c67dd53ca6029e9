import os

from tests.node.web import story


async def test_the_whole_story_by_touch(browser, command, cluster):
    await story.play(browser, command, cluster, os.environ.get("ASSEMBLY_LANGUAGE") or "en")
