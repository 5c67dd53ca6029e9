"""How a community asks its members. It is the node's own affair, and is not signed."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from node.seats.kinds import MailKind
from node.stored_node import StoredNode
from node.words.languages import ENGLISH, LANGUAGES
from node.words.zones import zone_named
from protocol.words.findings import Names, Obstacle, Quote

MOST_DAYS = 7320
SAMPLE_ZONE = "Europe/Madrid"


@dataclass(frozen=True)
class Preferences:
    language: str = ENGLISH
    # In seconds. Without it no seat lapses.
    answer_within: int | None = None
    # Of the dates to answer by. Without it they are in this computer's.
    time_zone: str | None = None


def preferences(node: StoredNode) -> Preferences:
    stored = Preferences(**node.storage.setting("asking", {}))
    # A backup may come from a copy of the program that has more languages.
    return stored if stored.language in LANGUAGES else replace(stored, language=ENGLISH)


def checked_preferences(node: StoredNode, **changes: Any) -> Preferences:
    wanted = replace(preferences(node), **changes)
    if "language" in changes and wanted.language not in LANGUAGES:
        raise Obstacle(MailKind.UNKNOWN_LANGUAGE, text=Quote(wanted.language), languages=Names(LANGUAGES))
    if typed := changes.get("time_zone"):
        if not (zone := zone_named(typed)):
            raise Obstacle(MailKind.UNKNOWN_ZONE, text=Quote(typed), example=SAMPLE_ZONE)
        wanted = replace(wanted, time_zone=zone)
    if wanted.answer_within is not None:
        if not node.roster:
            raise Obstacle(MailKind.ONLY_COMMUNITIES)
        if not 0 < wanted.answer_within <= MOST_DAYS * 24 * 3600:
            raise Obstacle(MailKind.BAD_TIME_TO_ANSWER, days=MOST_DAYS)
    return wanted


def prefer(node: StoredNode, **changes: Any) -> None:
    node.storage.remember("asking", asdict(checked_preferences(node, **changes)))
