import asyncio
import json

import pytest

from node.seats.holders import holders
from node.seats.mail_settings import MailSettings
from node.system import smtp
from node.views.as_json import as_json
from selection import Refusal
from tests.node.seats.post_office import SENDER, post_office
from tests.node.web.support import add_people, eventually, hidden, words


def addresses(service):
    return [one.member.email for one in holders(service.node)]


def outcomes(notified):
    return {one.email: one.outcome for one in notified.messages}


async def test_each_is_told_once_with_a_link_that_works_and_a_replacement_is_told_next(drawn, office):
    service, seated = drawn.service, addresses(drawn.service)
    assert outcomes(service.preview_notify()) == dict.fromkeys(seated, "to send") and not office.tried
    first, second = await asyncio.gather(service.notify(), service.notify())
    assert outcomes(first) == dict.fromkeys(seated, "sent") and second.messages == [] and office.recipients == seated
    assert [one.kind.name for one in first.warnings] == ["LINKS_ARE_LOCAL", "NO_INVITATION"]
    assert {one.get_content_type() for one in office.received} == {"text/plain"}
    assert "You were picked" in await drawn.public.words(office.link(seated[0]))

    service.decline(seated[0])
    service.invitation(purpose="The bridge", when="Mondays")
    service.amend(answer_within=14 * 86400)
    (newcomer,) = outcomes(await service.notify())
    assert office.recipients == [*seated, newcomer] and newcomer not in seated
    assert all(text in office.texts(newcomer)[0] for text in ("for: The bridge", "When: Mondays", "Answer by"))


@pytest.mark.slow
async def test_a_temporary_failure_is_retried_after_a_restart_and_a_permanent_one_is_kept(
    drawn, office, cluster, clock, serve
):
    busy, gone, fine = addresses(drawn.service)
    office.at_data[busy], office.at_recipient[gone] = "451 Try later", "550 No such user"
    assert outcomes(await drawn.service.notify()) == {busy: "later", gone: "refused", fine: "sent"}
    assert f"Refused by the mail server {gone}: 550 No such user" in await drawn.steward.words("/mail")
    for pause, tries in ((5, 1), (6, 2), (12, 2), (9, 3)):
        clock.ahead += pause
        await drawn.service.secretary.send_due(drawn.service.machine)
        assert office.tried.count(busy) == tries

    await drawn.pages.__aexit__()
    await cluster.stop("Sample Village")
    office.at_data.clear()
    clock.ahead += 40
    service = (await serve(await cluster.start("Sample Village"))).service
    await eventually(lambda: busy in office.recipients)
    assert outcomes(await service.notify()) == {gone: "refused"} and office.tried.count(gone) == 1

    office.at_recipient.clear()
    service.mail(sender="steward@example.org")
    assert outcomes(await service.notify()) == {gone: "sent"} and office.recipients == [fine, busy, gone]


@pytest.mark.parametrize(("security", "password"), [("starttls", "open sesame"), ("smtps", "sésame")])
async def test_a_login_goes_only_to_a_server_whose_certificate_is_trusted(
    drawn, certificate, monkeypatch, security, password
):
    service = drawn.service
    async with post_office(security, certificate) as office:
        office.password = password
        service.mail(server=office.url, user="steward", password="wrong")
        assert "certificate cannot be trusted" in str((await service.notify()).trouble) and not office.logins
        monkeypatch.setenv("SSL_CERT_FILE", certificate["tls_cert"])
        assert "refused the login" in str((await service.notify()).trouble) and not office.tried
        assert not any(seat.answer.trouble for one in holders(service.node) for seat in one.seats)
        service.mail(password=password)
        await eventually(lambda: len(office.recipients) == 3)
        assert office.logins[-1] == ("steward", password)


async def test_a_password_is_neither_sent_in_the_clear_nor_shown(drawn, office):
    form = {"do": "mail", "server": office.url, "sender": SENDER, "user": "steward", "password": "sesame"}
    pages = [await drawn.steward.submit("/settings", **form)]
    assert "One is stored" in words(pages[0])
    done = await drawn.service.notify()
    assert "password was not sent" in str(done.trouble) and not office.logins and not office.tried
    for mistake in ({"sender": "nobody"}, {"server": "smtp://steward:sesame@no such host"}):
        pages.append(await drawn.steward.submit("/settings", **form | mistake))
        assert pages[-1].status_code == 400
    shown = [json.dumps(as_json([done, drawn.service.mail(), drawn.service.status()])), *(one.text for one in pages)]
    assert not any("sesame" in text for text in shown)
    with pytest.raises(Refusal, match="not carried over"):
        drawn.service.mail(server="smtp://127.0.0.1:1")


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("SMTP://Mail.Example.org", ("smtp://mail.example.org:587", "", "")),
        ("smtps://[::1]/", ("smtps://[::1]:465", "", "")),
        ("smtp://ann@example.org:a%20b@c@host:25", ("smtp://host:25", "ann@example.org", "a b@c")),
        *((bad, None) for bad in ("host:25", "http://host", "smtp://host:0", "smtp://host:99999", "smtp://a\nb")),
    ],
)
def test_a_servers_address_is_read(typed, stored):
    if stored is None:
        with pytest.raises(Refusal, match="not a mail server's address"):
            MailSettings().changed(server=typed, sender=SENDER)
    else:
        settings = MailSettings().changed(server=typed, sender=SENDER)
        assert (settings.server, settings.user, settings.password) == stored


async def test_a_senders_domain_is_sent_in_ascii_or_refused_at_once(drawn, office):
    for wrong in ("a@ü_x.org", "a@ü"):
        with pytest.raises(Refusal, match="not an email address"):
            drawn.service.mail(sender=wrong)
    drawn.service.mail(sender="a@Bücher.local")
    await drawn.service.notify()
    assert office.received[0]["From"].addresses[0].addr_spec == "a@xn--bcher-kva.local"


async def test_a_server_may_take_longer_over_a_message_than_over_its_greeting(drawn, office, monkeypatch):
    monkeypatch.setattr(smtp, "_PATIENCE_SECONDS", 2)
    office.on_message = lambda: asyncio.sleep(2.2 * (len(office.received) == 1))
    assert (await drawn.service.notify()).trouble is None and office.recipients == addresses(drawn.service)


async def test_names_and_invitations_add_no_header_and_no_recipient(cluster, serve, office):
    planted = "=?utf-8?q?x=0D=0ABcc:_thief@example.org?="
    service = await cluster.add(f'"É", <a@example.org> {planted}', seats=2)
    service.roster.add("Sample\r\nBcc: thief@example.org", "one@example.org")
    service.roster.add(f"Sample {planted}", "two@bücher.example.org")
    await serve(service)
    await service.draw()
    service.invitation(purpose="x\r\n.\r\nRCPT TO:<thief@example.org>\r\nBcc: thief@example.org\n\n<b>&amp;")
    service.mail(server=office.url, sender=SENDER)
    await service.notify()
    assert sorted(office.tried) == ["one@example.org", "two@xn--bcher-kva.example.org"]
    for message in office.received:
        assert sorted(message) == [
            "Auto-Submitted", "Content-Language", "Content-Transfer-Encoding", "Content-Type", "Date", "From",
            "MIME-Version", "Message-ID", "Subject", "To",
        ]  # fmt: skip
        assert [one.addr_spec for one in message["From"].addresses] == [SENDER] and "\n" not in message["Subject"]
        assert "\n  RCPT TO:<thief@example.org>" in message.get_content() and "<b>&amp;" in message.get_content()


async def test_the_node_tells_and_reminds_by_itself_once_that_is_switched_on(drawn, office, clock):
    service = drawn.service
    await drawn.steward.submit("/settings", do="asking", letters="en", answer_days="1")
    assert service.amend().answer_within == 86400 and not office.tried
    service.amend(answer_within=600)
    await drawn.steward.submit("/settings", do="mail", server=office.url, sender=SENDER, automatic="y", reminder="y")
    await eventually(lambda: not service.preview_notify().messages)
    keen, *silent = addresses(service)
    service.accept(keen)
    for seconds, reminded in ((260, []), (60, silent), (200, silent)):
        clock.run(seconds, service)
        await service.secretary.send_due(service.machine)
        assert [one["To"] for one in office.received if one["Subject"].startswith("Reminder")] == reminded
    clock.run(100, service)
    await eventually(lambda: len(office.recipients) == 7)
    assert set(office.recipients[5:]) == set(addresses(service)) - {keen} and keen in addresses(service)


async def test_nothing_is_sent_without_links(drawn, office):
    await drawn.pages.change({"member_pages": "off"})
    with pytest.raises(Refusal, match="no links to send"):
        await drawn.service.notify()
    assert not office.tried and drawn.service.preview_notify().warnings[0].kind.name == "NO_LINKS"


@pytest.mark.slow
async def test_reserves_are_those_who_are_called_next_and_their_answers_move_nobody(drawn, office):
    service, seated, before = drawn.service, addresses(drawn.service), drawn.service.show()
    await drawn.steward.submit("/mail", do="reserves", reserves="5")
    reserves = office.recipients[3:]
    assert len(reserves) == 5 and (await service.notify(reserves=5)).messages == []
    for address, answer in zip(reserves, ("would-not", "would"), strict=False):
        link = office.link(address)
        page = await drawn.public.submit(link, do=answer, draw=hidden(await drawn.public.get(link), "draw"))
        assert f"You said that you {answer.replace('-', ' ')} serve" in words(page)
    assert [one.would_serve for one in service.preview_notify().reserves] == [False, True, None, None, None]
    assert "Would not serve" in await drawn.steward.words("/reserves") and service.show() == before

    (stranger,) = add_people(service, [99])
    assert (await drawn.public.submit(drawn.path_of(stranger), do="would")).status_code == 400
    assert "next in line" not in await drawn.public.words(drawn.path_of(stranger))
    for leaver, called in zip([*seated, *reserves], reserves, strict=False):
        service.decline(leaver)
        assert list(outcomes(await service.notify())) == [called]
    assert service.preview_notify().reserves == []


@pytest.mark.parametrize("is_running", [True, False])
async def test_after_kill_9_only_the_message_in_flight_is_doubled(cluster, serve, office, command, is_running):
    service = await cluster.add("Sample Town", seats=8)
    add_people(service, range(20))
    site = await serve(service)
    await service.draw()
    seated, home = addresses(service), str(service.node.home.path)
    await site.pages.__aexit__()
    await cluster.stop("Sample Town")

    async def kill_at_the_third():
        if len(office.received) == 3:
            sender.process.kill()
            await sender.finish()

    office.on_message = kill_at_the_third
    assert (await (await command(home, "mail", "--server", office.url, "--from", SENDER)).finish())[0] == 0
    if is_running:
        await (sender := await command(home, "run")).line()
        assert "stopped before it answered" in (await (await command(home, "notify")).finish())[2]
    else:
        sender = await command(home, "notify")
        assert (await sender.finish())[0] == -9
    code, shown, warned = await (await command(home, "notify")).finish()
    assert code == 0 and "Sent: 6." in shown and "not being served now" in warned
    assert office.recipients == [*seated[:3], *seated[2:]]


async def test_a_message_is_in_the_communitys_language_with_its_link_left_whole(drawn, office):
    await drawn.steward.submit("/settings", do="asking", letters="ar", answer_days="14")
    await drawn.service.notify()
    holder, message = holders(drawn.service.node)[0], office.received[0]
    assert message["Content-Language"] == "ar" and message["Subject"].startswith("وقع عليك الاختيار")
    assert drawn.pages.member_url + drawn.path_of(holder.member.id) in message.get_content().splitlines()


async def test_a_name_that_is_listed_surname_first_is_greeted_the_right_way_round(drawn, office):
    member = holders(drawn.service.node)[0].member
    drawn.service.roster.update(member.id, name="van Sample, Gus")
    await drawn.service.notify()
    assert office.texts(member.email)[0].startswith("Hello Gus van Sample,")
