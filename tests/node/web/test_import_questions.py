"""Each question that a file raises can be answered in the preview."""

import pytest

from tests.node.web.support import hidden, words

PEOPLE = "Ada Madeup,ada@example.org,{}\nBo Madeup,bo@example.org,{}\n"
HIDDEN = "<table><tr><td>Name<tr><td>Ada Madeup<tr hidden><td>Bo Madeup</table>"


@pytest.mark.parametrize(
    ("content", "field", "answer", "shown", "active"),
    [
        ("Club\nName,Email,Over 18?\n" + PEOPLE.format("yes", "no"), "rule:C", "require", "Not in the draw (1)", 1),
        (
            "Name,Email,Hawl\n" + PEOPLE.format("yes", "no"),
            "exclude",
            "C",
            "Not eligible. Column “Hawl” says “yes”.",
            1,
        ),
        (HIDDEN, "hidden_rows", "skip", "Bo Madeup · Is hidden or filtered out", 1),
        ("Member 1,Member 2\nAda Madeup,Bo Madeup\n", "side_by_side", "yes", "all were read as members", 2),
        ("Also Madeup\n\nAda Madeup\nBo Madeup\n", "header_row", "1", "To add2", 2),
    ],
    ids=["doubtful column", "unknown column", "hidden rows", "side by side", "heading"],
)
async def test_a_question_has_a_control_that_answers_it(village, content, field, answer, shown, active):
    async def submit(page, do):
        form = {name: hidden(page, name) for name in ("token", "seen")}
        return await village.steward.post(page.url, data=form | {"do": do, field: answer})

    asked = await village.steward.submit("/import", file=content.encode())
    assert f'name="{field}"' in asked.text and "--" not in words(asked)
    assert ("Confirm the import" in words(asked)) == (field == "exclude")
    if field not in ("exclude", "header_row"):  # Those are under "More options".
        assert asked.text.index(f'name="{field}"') < asked.text.index("Update the preview") < asked.text.index("<table")
    preview = await submit(asked, "preview")
    assert shown in words(preview) and preview.text.count(f'name="{field}"') == 1 and "--" not in words(preview)
    assert "has been imported" in words(await submit(preview, "import"))
    assert village.service.roster.search("Madeup", "active")[1] == active


async def test_a_files_own_text_stays_text_in_remarks_and_in_the_choice_of_columns(village):
    hostile = "<i>{who}</i>"
    content = f"Name,Email,{hostile}\n{hostile} Madeup,{hostile}@,ada@example.org\nBo Madeup,{hostile}@,\n"
    preview = await village.steward.submit("/import", file=content.encode())
    assert f"“{hostile}@” is not an email address" in words(preview)
    assert f"C: {hostile}" in words(preview) and "<i>" not in preview.text
