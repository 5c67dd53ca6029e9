"""From an empty folder to a verified draw, through the pages alone, over real nodes.

Each language plays it from a file of its own, so that parallel workers do not get both in one batch.
"""

import csv
import io
import re

from node.words.speaker import speaker
from protocol.words.findings import Names
from tests.node.web.person import Person
from tests.node.web.phrasebook import ANYTHING, pattern
from tests.node.web.support import add_people

FIRST_NAMES = ("Ada", "Bo", "Cleo", "Dev", "Esme", "Femi", "Gus", "Hana")
# The headings do not say which column has the names.
ROSTER = "Street,Who,Email\n" + "".join(
    f"Example Lane,{name} Madeup,person{number}@example.org\n" for number, name in enumerate(FIRST_NAMES)
)
NAMES = " ".join([*FIRST_NAMES, "Nia Madeup Sample Person Valley Riverside Hilltop Street Who Email Example Lane"])
HILLTOP, VALLEY = Names(["Hilltop"]), Names(["Sample Valley"])


async def play(browser, command, cluster, language: str, by_keyboard: bool = False) -> None:
    starting = [await command(home, "open", "--print") for home in ("valley", "riverside")]
    convenor, steward = [
        await Person.at(browser, "phone", await one.line(), language, by_keyboard, NAMES) for one in starting
    ]
    await create(convenor, steward)
    await import_roster(steward)
    await invite_and_join(convenor, steward)
    hilltop = await cluster.add("Hilltop", seats=4, asks_first=True)
    add_people(hilltop, range(8, 16))
    for number in (6, 7):
        hilltop.roster.add(f"{FIRST_NAMES[number]} Madeup", f"person{number}@example.org")
    await convenor.press("Make another invite")
    await hilltop.join(await convenor.copy("Invite link"))
    newcomer = await sign_up(steward)
    await draw(convenor, hilltop)
    await steward.go_to_section("Draw")
    await steward.sees("Term {term} is drawn", term=1)
    await newcomer.page.reload()
    await newcomer.sees("You were in this draw")
    record, declined = await look_up_and_decline(steward, newcomer)
    await verify(convenor, record, declined)
    await approve_early_round(convenor, steward)
    for one in starting:
        code, _, errors = await one.stop()
        assert code == 0 and "Traceback" not in errors


async def create(convenor: Person, steward: Person) -> None:
    await convenor.inspects("first-run", "Set up your assembly")
    await convenor.type("Name", "Sample Valley")
    await convenor.pick("It brings communities together")
    await convenor.type("Seats in its assembly", "4")
    await convenor.press("Create it")
    await convenor.sees("Invite communities")
    await steward.type("Name", "Riverside")
    await steward.type("Seats in its assembly", "4")
    await steward.press("Create it")
    await steward.inspects("home-new", "It is set up, and running")


async def import_roster(steward: Person) -> None:
    await steward.go("Import a list")
    await steward.inspects("upload", "File with your members")
    await steward.attach("File with your members", "residents.csv", ROSTER.encode())
    await steward.press("Preview")
    await steward.sees("was guessed from its cells")
    await steward.unfold("Columns")
    await steward.choose("Full name", pattern(steward.says("Not in this file")))
    await steward.press("Update the preview")
    await steward.sees("(no name)")
    await steward.choose("Full name", re.compile("B.*Who"))
    await steward.press("Update the preview")
    await steward.inspects("preview", pattern(f"{steward.says('To add')} 8"))
    await steward.press("Confirm the import")
    await steward.inspects("members", "{count} people in the draw", count=8)
    await steward.type("Search", "cleo")
    await steward.sees("{count} found", count=1)


async def invite_and_join(convenor: Person, steward: Person) -> None:
    await convenor.go("Invite")
    await convenor.press("Make an invite")
    await convenor.inspects("invite", "It works once")
    await steward.go_to_section("Federation")
    await steward.go("Join a federation")
    await steward.type("Invite link or code", await convenor.copy("Invite link"))
    await steward.press("See who is inviting")
    await steward.inspects("inviter", "{who} invites you", who=VALLEY)
    await steward.press("Join {who}", who=VALLEY)
    await steward.sees("Both sides have signed")


async def sign_up(steward: Person) -> Person:
    await steward.go_to_section("Settings")
    await steward.pick("To try things out")
    await steward.press("Save who can open")
    await steward.inspects("settings", "Now at {link}", link=f"http://127.0.0.1{ANYTHING}")
    await steward.go_to_section("Members")
    await steward.go("Sign-ups")
    newcomer = await steward.meets(await steward.copy("Sign-up link"))
    await newcomer.type("Your name", "Nia Madeup")
    await newcomer.type("Email address", "nia.example.org")
    await newcomer.press("Sign up")
    await newcomer.inspects("sign-up", "” is not an email address. Write", text="nia.example.org")
    await newcomer.type("Email address", "nia@example.org")
    await newcomer.press("Sign up")
    await newcomer.inspects("pending", "Your sign-up is with the steward")
    await steward.go("Look again")
    await steward.inspects("sign-ups", pattern("Nia Madeup"))
    await steward.press(pattern(f"{steward.says('Approve')} Nia Madeup"))
    await steward.sees("Nobody is waiting")
    return newcomer


async def draw(convenor: Person, hilltop) -> None:
    await convenor.go_to_section("Draw")
    await convenor.inspects("checklist", "Before the draw of term {term}", term=1)
    await convenor.press("Start the draw")
    await convenor.inspects("round", "Waiting for {who} to join: ", who=HILLTOP)
    hilltop.approve()
    await convenor.inspects("drawn", "Term {term} is drawn", term=1)
    await convenor.go_to_section("Federation")
    pair = speaker(convenor.language).say(Names(["Hilltop", "Riverside"])).striptags()
    await convenor.inspects("federation", pattern(f"{pair} {convenor.says('{count} people', count=2)}"))


async def look_up_and_decline(steward: Person, member: Person) -> tuple[bytes, str]:
    await steward.go_to_section("Members")
    rows = csv.DictReader(io.StringIO((await steward.download("Download the member list")).decode("utf-8-sig")))
    links = {row["Name"]: row["Private link"] for row in rows}
    await steward.go_to_section("Assemblies")
    drawn = await steward.page.get_by_role("link", name="Madeup").all_inner_texts()
    assert len(drawn) == 4
    await member.page.goto(links[next(name for name in links if name not in drawn)])
    await member.inspects("not-drawn", "You were not picked this time")
    await member.page.goto(links[drawn[0]])
    chance = member.says("Chance: {odds}", odds=speaker(member.language).odds(4, 9))
    seats = member.says("{seats:seat} for {people:person/people}", seats=4, people=9)
    await member.inspects("was-drawn", pattern(f"{chance} {seats}"))
    await member.press("Accept")
    await member.sees("You have accepted your seat", count=await member.page.locator(".rows .badge.good").count())
    await steward.go(pattern(drawn[0]))
    await steward.inspects("member", "They have accepted")
    await member.unfold("I cannot take part")
    await member.press("Decline")
    await member.sees("You have declined")
    await steward.go_to_section("Assemblies")
    await steward.sees("Stepped in")
    record, declined = await member.download("Download the record"), await member.copy("Your id in the draw")
    await member.unfold("Leave and be erased")
    await member.press("Erase my details")
    await member.inspects("public", "your details have been erased")
    return record, declined


async def verify(convenor: Person, record: bytes, declined: str) -> None:
    await convenor.go_to_section("Assemblies")
    await convenor.inspects("assemblies", "Seats against fair share")
    await convenor.go("Check a record")
    await convenor.attach("Record", "forged.record", record[:-1] + bytes([record[-1] ^ 1]))
    await convenor.type("A member\u2019s id to look for (optional)", declined)
    await convenor.press("Check the record")
    await convenor.sees("This record does not pass the check")
    await convenor.attach("Record", "term-1.record", record)
    await convenor.press("Check the record")
    await convenor.inspects("verified", "The record passes the check.")
    await convenor.sees("The id {id} holds no seat.", id=declined)


async def approve_early_round(convenor: Person, steward: Person) -> None:
    await convenor.go_to_section("Draw")
    await convenor.unfold("Draw again before")
    await convenor.press("Ask for an early draw")
    await steward.go_to_section("Home")
    await steward.go("Look it over")
    await steward.inspects("approval", "Your approval is needed")
    await steward.press("Approve the draw")
    await convenor.sees("Waiting for {who} to join: ", who=HILLTOP)
    await convenor.press("Call off the draw")
    await convenor.go_to_section("Assemblies")
    await convenor.go("History")
    await convenor.inspects("history", "Whoever started it called it off")
