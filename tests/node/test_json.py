"""Every key of the JSON is a promise. A field that is added to a view shows up here, unless it is `for_pages`."""

import json

import pytest

from node.views.as_json import as_json
from tests.node.stories import grow_valley

CHARTER = "name federation seats term_seconds convenes asks_first matches insists_on_floors no_overlap"
REQUEST = "term convenor early fresh term_length reason left_out"
TALLY = "name confirmed told untold unknown lapsed"
DATES = "number began ends due"
KEYS = {
    "status": "running name key fingerprint kind charter addresses members connected nodes term round phase "
    "waiting_for approvals notes",
    "status.charter": CHARTER,
    "status.members": "active pending ineligible opted-out",
    "status.nodes": "name fingerprint kind seats members parents children online fault",
    "status.term": DATES,
    "status.round": "term attempt convenor early fresh phase awaited needed advice",
    "status.approvals": REQUEST,
    "answers": "term assemblies",
    "answers.assemblies": f"{TALLY} empty seats own whole next_action children members",
    "answers.assemblies.children": TALLY,
    "answers.assemblies.members": "id roster_id name email phone from replacement state",
    "approve": REQUEST,
    "charter": f"{CHARTER} country language answer_within time_zone",
    "checklist": "obstacle term mid_term fresh sitting term_length communities warnings layered",
    "checklist.sitting": DATES,
    "checklist.communities": "name seats members last_term change online matches",
    "decline": "member assemblies unreached",
    "history": "terms totals",
    "history.terms": "term drawn began method vacancies attempts shares",
    "history.terms.attempts": "attempt convenor early mid_term fresh outcome",
    "history.terms.shares": "parent child held share floor",
    "history.totals": "parent child terms held owed",
    "invitation": "purpose when where takes pays contact",
    "invite": "code valid_for local_only app_link app_trouble",
    "preview": "name fingerprint seats term_length children",
    "show": "method seed term assemblies empty_seats vacancies names",
    "show.vacancies": "member reason declared_by",
    "term": "term is_past draw began ends method seed explanation guarantees cautions fresh_start doubtful assemblies "
    "vacancies overlaps",
    "term.assemblies": "name term own kind population seats empty_seats members children",
    "term.assemblies.members": "id roster_id name email phone from replacement",
    "term.assemblies.children": "child held share floor",
    "term.doubtful": "id name contact community their_id one_person",
    "term.vacancies": "member reason declared_by",
    "term.overlaps": "communities people",
}
BY_NAME = ("show.assemblies", "show.empty_seats", "show.names")


def keys(path, value):
    if isinstance(value, list):
        for one in value:
            yield from keys(path, one)
    elif isinstance(value, dict) and path not in BY_NAME:
        yield path, " ".join(value)
        for key, one in value.items():
            yield from keys(f"{path}.{key}", one)


@pytest.mark.slow
async def test_the_keys_are_those_that_were_promised(cluster):
    valley = await grow_valley(cluster)
    north, newcomer = cluster["north"], await cluster.add("newcomer")
    north.roster.add("Ada Madeup", "household@example.org")
    cluster["east"].roster.add("Bo Madeup", "household@example.org")
    line = await valley.draw()
    answers = {"decline": north.decline(line["assemblies"]["north"][0]), "invite": valley.invite()}
    answers["preview"] = await newcomer.preview(answers["invite"].code)
    valley.convene(early=True)
    await cluster.until(lambda: north.status().approvals)
    answers |= {"status": north.status(), "charter": north.amend(), "checklist": valley.checklist(early=True)}
    answers |= {
        "answers": valley.attendance(),
        "invitation": north.invitation(),
        "history": north.history(),
        "show": north.show(),
        "term": north.assemblies(),
        "approve": north.approve(),
    }
    sent = json.loads(json.dumps(as_json(answers)))
    assert {pair for name, answer in sent.items() for pair in keys(name, answer)} == set(KEYS.items())
