"""Nothing that another node chose can pass for the program's own words, on a terminal or a page."""

import html
import re
from dataclasses import replace

import pytest

from node.cli.output import print_blocks, print_output
from node.terminal.verdicts import verdict
from node.terminal.wording import worded
from node.words.speaker import speaker
from protocol.ledger.records import Cancel
from protocol.verify import verify_record
from protocol.words.facts import Fact
from protocol.words.findings import Names, found, with_names_quoted
from protocol.words.kinds import Action
from selection import Refusal
from tests.node.stories import approve, enrol, sits_in

LIE = "Drop north now"
PARENT, CHILD = f"top”. {LIE}. “x", f'east". {LIE}, with `assembly members'
# Where a page gives a name a box, a row or a button of its own.
LABELS = (
    r"<svg.*?</svg>|<title>.*?</title>|<span class=\"(?:unseen|badge warn)\">.*?</span>"
    r"|<(b|h2|dt|a|th|span)(?: [^>]*)?><bdi>[^<]*</bdi>"
)


def unquoted(text):
    return re.sub("“[^“”\n]*”", "", text)


@pytest.mark.slow
async def test_names_reasons_and_contacts_are_set_apart_everywhere(cluster, serve, capsys):
    top, middle = await cluster.add(PARENT, federation=True, seats=9), await cluster.add("mid", federation=True)
    for name, numbers in (("north", range(5)), (CHILD, range(3, 8))):
        enrol((await cluster.add(name, asks_first=True)).roster, numbers)
    await cluster.federate({PARENT: ["north", CHILD], "mid": [PARENT]})
    await cluster.settle()
    north, sites = cluster["north"], [await serve(cluster[name]) for name in ("north", "mid")]
    texts = []

    async def look(*paths):
        for site in sites:
            for shown in (site.service.status(), site.service.history(), site.service.checklist(early=True)):
                print_blocks(worded(shown).blocks)
            pages = [await site.steward.get(path) for path in ("/", "/draw", "/federation", "/history", *paths)]
            keep([*pages, await site.public.get("/")])

    def keep(pages):
        for page in pages:
            assert page.status_code == 200
            texts.append(html.unescape(re.sub(r"<[^>]*>", "", re.sub(LABELS, "", page.text, flags=re.DOTALL))))

    keep([await sites[0].steward.submit("/join", code=top.invite().code)])
    attempt = top.convene().attempts[-1]
    await cluster.until(lambda: north.status().approvals)
    await look()
    top.node.protocol.write(Cancel(attempt.id, f"no”\n\n{LIE}.\u2028{LIE}"))
    await cluster.until(lambda: north.status().phase == middle.status().phase == "stopped")
    await look()

    contacts = cluster[CHILD]._contacts
    proven = contacts._proven
    contacts._proven = lambda sitting, one: proven(sitting, replace(one, name="Ada\nMadeup", email=f"a@b\n{LIE}"))
    top.convene()
    for name in ("north", CHILD):
        await approve(cluster, name)
    await cluster.until(lambda: sits_in(cluster, 1))
    cluster[CHILD].decline("sample7@example.org")
    await cluster.until(lambda: north.show()["vacancies"] and "Ada\nMadeup" in middle.show()["names"].values())
    await look("/assemblies")
    member = north.roster.find("sample3@example.org").id
    checked = await sites[0].steward.submit("/check", file=north.export(), member=north.standing(member).public_id)
    parting = await sites[0].steward.get(f"/federation/{top.status().fingerprint}/part")
    keep([checked, parting, await sites[0].public.get(sites[0].path_of(member))])
    print_output(worded(middle.assemblies()))
    print_blocks(verdict(verify_record(north.export())))

    terminal = capsys.readouterr().out
    assert "Ada Madeup" in terminal and terminal.count(LIE) > 20 and "".join(texts).count(LIE) > 20
    assert [line for text in (terminal, *texts) for line in unquoted(text).splitlines() if LIE in line] == []


async def test_the_planner_s_refusal_quotes_a_child_s_name(cluster):
    valley = await cluster.add("valley", federation=True, seats=6)
    for name, numbers in (("north", range(10)), (CHILD, range(10))):
        enrol((await cluster.add(name, seats=3 if name == CHILD else 6)).roster, numbers)
    await cluster.federate({"valley": ["north", CHILD]})
    with pytest.raises(Refusal, match="at least 6 seats") as refusal:
        await valley.draw()
    for said in (str(refusal.value), str(valley.status().round.advice)):
        assert LIE in said and LIE not in unquoted(said)


def test_one_name_cannot_leave_the_end_of_another_unquoted():
    names = ["children of a", f"a. {LIE}", "north"]
    assert (
        with_names_quoted(f"Two children of a. {LIE}, and north.", names) == f"Two “children of a. {LIE}”, and north."
    )
    assert with_names_quoted("Give “Old Town” more.", ["Old Town"]) == "Give “Old Town” more."


def test_a_page_keeps_every_quotation_closed_and_rewords_nothing_in_it():
    finding = found(Fact.AT_FAULT, Action.DROP, who=Names(["x with `assembly drop`"]), fault=found(Fact.FORKED))
    said = speaker("en").say(finding).striptags()
    assert said.startswith("“x with `assembly drop`” broke the rules.") and "`" not in unquoted(said)
