import pytest

from selection import Refusal
from tests.node.roster.conftest import worded

HEADER = "name,email,phone,member number\n"


def everyone(roster):
    return roster.search(limit=None)[0]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "Ann Lee,home@example.org,,\nBo Lee,home@example.org,,\nCy,,07700 900003,\nDi,,,4\nEd,,,\nEd,,,\n",
        "Ann\nBo\nAnn\nAnn\n",
        "name,status\nAnn,active\nAnn,pending\nAnn,unsubscribed\n",
        "name,status\nAnn,pending\nAnn,active\n",
        "a@example.org\nb@example.org\n",
    ],
)
def test_repeating_an_import_changes_nothing(roster, load, content):
    added = len(load(content).added)
    members, version = everyone(roster), roster.version()
    again = load(content, remove_missing=True)
    assert again.unchanged == added == len(members)
    assert (everyone(roster), roster.version()) == (members, version)
    assert len({(roster.opening(id.hex())[1], key) for id, _, key in roster.eligible()}) == roster.counts()["active"]


def test_a_dry_run_reports_what_the_import_then_does(roster, load):
    load("name,email\nAnn,a@example.org\nBo,b@example.org\n")
    before = everyone(roster)
    content = "name,email,phone\nAnn,a@example.org,07700 900001\nCy,c@example.org,\nDi,nonsense,\n"
    assert load(content, dry_run=True).missing == 1
    for dry_run in (True, False):
        assert everyone(roster) == before
        report = load(content, remove_missing=True, dry_run=dry_run)
        assert (worded(report.added), worded(report.removed)) == ([(3, "Cy", "")], [(None, "Bo", "")])
        assert worded(report.changed) == [(2, "Ann", "phone (none) -> 07700 900001")]
        assert [remark.row for remark in report.skipped] == [4]
    assert [member.name for member in everyone(roster)] == ["Ann", "Cy"]


def test_an_interrupted_import_changes_nothing(roster, load):
    ann = roster.add("Ann")

    def interrupt(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load("Bo\nCy\nDi\n", remove_missing=True, progress=interrupt)
    assert everyone(roster) == [ann] and not roster.departed([ann.id])


def test_a_slip_in_the_file_does_not_erase_anyone(roster, load):
    load("name,email\nAnn,a@example.org\nBo,b@example.org\n")
    with pytest.raises(Refusal, match="lists nobody"):
        load("name,email\n", remove_missing=True)
    report = load("name,email\nAnn,a@example.org\nBo,b@example\n", remove_missing=True)
    assert "not removed" in str(report.warnings[0].reason)
    assert len(everyone(roster)) == 2


@pytest.mark.parametrize(
    ("old", "new", "rule", "is_one_person"),
    [
        ("Jon Sampel", "John Sample", "guess", True),
        ("A. Lee", "Ann Lee", "guess", True),
        ("Ann Lee", "Ann Park", "guess", True),
        ("Ann Lee", "Bo Lee", "guess", False),
        ("Mr Lee", "Mrs Lee", "guess", False),
        ("Paul Lee", "Paula Lee", "add", False),
        ("Robert Lee", "Bob Lee", "rename", True),
    ],
)
def test_another_name_at_an_address_is_always_reported(roster, load, old, new, rule, is_one_person):
    member = roster.add(old, "home@example.org")
    report = load(f"name,email\n{new},home@example.org\n", new_names=rule)
    assert roster.get(member.id).name == (new if is_one_person else old)
    assert len(everyone(roster)) == (1 if is_one_person else 2)
    (remark,) = report.changed + report.warnings
    assert old in str(remark.reason) and "--new-names" in str(remark.reason)


def test_a_partner_listed_beside_a_member_is_never_a_respelling(roster, load):
    paul = roster.add("Paul Lee", "home@example.org")
    load("name,email\nPaula Lee,home@example.org\nPaul Lee,home@example.org\n")
    assert roster.get(paul.id) == paul and len(everyone(roster)) == 2
    load("home@example.org\n", remove_missing=True)
    assert len(everyone(roster)) == 2


def test_a_new_address_follows_the_member_only_on_other_evidence(roster, load):
    ann, bo = roster.add("Ann", "a@example.org", number="1"), roster.add("Bo", "b@example.org")
    report = load(HEADER + "Ann,a2@example.org,,1\nBo,b2@example.org,,\n")
    assert roster.departed([ann.id, bo.id]) == {ann.id}
    assert "new id" in str(report.changed[0].reason) and "namesake" in str(report.warnings[0].reason)
    assert len(everyone(roster)) == 3


def test_forgetting_the_options_keeps_every_id(roster, load):
    content = HEADER + "Ann,a@example.org,,1\n,,,27\n"
    load(content, {"identify_by": "number", "number_scope": "union"})
    before = list(roster.eligible())
    assert load(content, remove_missing=True).unchanged == 2
    assert load("Ann\n").unchanged == 1
    assert list(roster.eligible()) == before


@pytest.mark.parametrize(
    "row", ["Ann Lee,a@example.org", "Nan Park,a@example.org", "Ann Lee,new@example.org", ",a@example.org", "Ann Lee,"]
)
def test_an_import_never_brings_back_someone_who_opted_out(roster, load, row):
    roster.add("Ann Lee", "a@example.org", status="opted-out")
    report = load(f"name,email,status\n{row},active\n")
    assert not list(roster.eligible())
    assert any("opted" in str(remark.reason) for remark in report.warnings)


def test_statuses_change_only_if_the_file_has_them(roster, load):
    ann = roster.add("Ann", "a@example.org", status="ineligible")
    load("name,email\nAnn,a@example.org\n")
    assert roster.get(ann.id).status == "ineligible"
    load("name,email,status\nAnn,a@example.org,current\n")
    assert roster.get(ann.id).status == "active"


def test_a_duplicate_sign_up_does_not_take_a_members_row(roster, load):
    ann = roster.add("Ann", "a@example.org")
    for _ in range(5):
        roster.sign_up("Ann", "a@example.org", "")
    load("name,email,status\nAnn,a@example.org,active\n", remove_missing=True)
    assert everyone(roster) == [ann]
