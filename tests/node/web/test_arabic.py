from tests.node.web import story


async def test_the_whole_story_from_right_to_left_by_keyboard(browser, command, cluster):
    await story.play(browser, command, cluster, "ar", by_keyboard=True)
