"""Which words go with each thing that the service can answer."""

from collections.abc import Iterable, Mapping

from node.seats.mail_settings import ShownMail
from node.seats.secretary import Notified
from node.terminal import federating, rounds, seating
from node.terminal.blocks import Block, Output
from node.views.as_json import as_json
from node.views.assemblies import Term
from node.views.attendance import Attendance
from node.views.checklist import Checklist
from node.views.following import News
from node.views.history import Past
from node.views.relay import Relay
from node.views.results import Accepted, Declined, Inviter, IssuedInvite, OwnCharter
from node.views.rounds import Approval
from node.views.status import Status
from protocol.graph.invitations import InvitationText


def worded(value: object, call: str = "", arguments: Mapping[str, object] | None = None) -> Output:
    """`value` is the answer to that call."""
    refusal = value.obstacle if isinstance(value, Checklist) else value.trouble if isinstance(value, Notified) else None
    return Output(as_json(value), list(_blocks(value, call, arguments or {})), as_json(refusal))


def _blocks(value: object, call: str, arguments: Mapping[str, object]) -> Iterable[Block]:
    match value:
        case Status():
            return federating.status(value)
        case OwnCharter():
            return [federating.charter(value)]
        case IssuedInvite():
            return federating.invite(value)
        case Inviter():
            return federating.inviter(value, has_joined=call == "join")
        case Checklist():
            return rounds.checklist(value)
        case News():
            return [rounds.progress(value)]
        case Approval():
            return f"Approved the round for term {value.term}.", rounds.request(value)
        case Term():
            return rounds.assemblies(value)
        case Past():
            return rounds.history(value)
        case InvitationText():
            return seating.invitation(value)
        case ShownMail():
            return [seating.mail(value)]
        case Notified():
            return seating.notified(value, with_reserves=bool(arguments.get("reserves")))
        case Accepted():
            return [f"{value.member} has accepted their seat in {value.assemblies}."]
        case Declined():
            return seating.declined(value)
        case Attendance():
            return seating.attendance(value)
        case Relay():
            return seating.relay(value)
    return ()
