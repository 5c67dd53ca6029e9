"""Writes the folder's pages, from `templates/app`. `language.js` picks among the translations that each holds."""

import re

from node.app_folder import RECORD_BYTES
from node.building.places import UNFINISHED
from node.web.markup import TEMPLATES, chooser, filled
from node.words.languages import ENGLISH, LANGUAGES, Choice

_NO_REQUEST: dict[str, object] = {"problem": None, "done": "", "typed": {}}
_PARTS = re.compile(r"<html([^>]*)>.*<title>(.*?)</title>.*?<body[^>]*>(.*)</body>", re.DOTALL)


def write_pages() -> None:
    facts = {"static": "static", "chooser": chooser({}), "largest_record": RECORD_BYTES} | _NO_REQUEST
    for template in sorted(TEMPLATES.glob("app/*.html")):
        pages = {one: filled(Choice(one), f"app/{template.name}", facts) for one in LANGUAGES}
        english = pages.pop(ENGLISH).lstrip()
        translations = "".join(map(_as_template, pages.values()))
        (UNFINISHED / template.name).write_text(english.replace("</head>", f"{translations}</head>"), "utf-8")


def _as_template(page: str) -> str:
    [(attributes, title, body)] = _PARTS.findall(page)
    return f'<template{attributes} data-title="{title}">{body}</template>\n'
