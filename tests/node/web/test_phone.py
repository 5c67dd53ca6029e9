from tests.node.web import story


async def test_the_whole_story_on_a_phone(browser, command, cluster):
    await story.play("phone", browser, command, cluster)
