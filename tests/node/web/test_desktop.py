from tests.node.web import story


async def test_the_whole_story_by_keyboard(browser, command, cluster):
    await story.play("desktop", browser, command, cluster)
