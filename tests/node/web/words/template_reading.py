"""What the templates say, read without running them, so that no branch is missed."""

import re
from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

from jinja2 import Environment, nodes

import node.web

WEB = Path(node.web.__file__).parent
TEMPLATES = {str(path.relative_to(WEB)): path.read_text() for path in sorted(WEB.glob("templates/**/*.html"))}
TEXT_ATTRIBUTES = re.compile(
    r"alt|title|label|placeholder|aria-(label|description|valuetext)|data-(announce|copied|selected|too-large)"
)
# A capitalised word, or two words in a row. Classes, paths and keys look like neither.
PROSE = re.compile(r"(?<![\w/-])[A-Z][a-z]+\b|\b[a-z]{2,},? [a-z]{2,}\b")
_WORD = re.compile(r"\b[^\W\d_]{2,}\b")
_MESSAGES_OF = {"_": 1, "ngettext": 2}


def parsed(source):
    return Environment().parse(source)


def callee(call):
    return getattr(call.node, "name", None) or getattr(call.node, "attr", None)


def message_calls(tree):
    """Each call of `_` or `ngettext`, with the arguments that are its messages."""
    calls = (call for call in tree.find_all(nodes.Call) if callee(call) in _MESSAGES_OF)
    return [(call, call.args[: _MESSAGES_OF[callee(call)]]) for call in calls]


def everyday_messages(tree):
    """Those outside `how_it_works()`."""
    blocks = (block for block in tree.find_all(nodes.CallBlock) if callee(block.call) == "how_it_works")
    explaining = {id(call) for block in blocks for call, _ in message_calls(block)}
    return [one.value for call, messages in message_calls(tree) if id(call) not in explaining for one in messages]


def stray_text(source):
    """Whatever a reader could see that has not been through a catalogue."""
    tree, page = parsed(source), _Page()
    flow = _Flow(tree)
    for block in tree.find_all(nodes.Block):
        if block.name in ("width", "body_class"):  # These fill a class attribute of the frame.
            block.body = []
    page.feed("".join(flow.written(one) for output in tree.find_all(nodes.Output) for one in output.nodes))
    page.close()
    return list(dict.fromkeys([*page.stray, *flow.passed_as_text(), *_prose_in(tree)]))


def _prose_in(node):
    if isinstance(node, nodes.Const):
        return [node.value] if isinstance(node.value, str) and PROSE.search(node.value) else []
    children = list(node.iter_child_nodes())
    if isinstance(node, nodes.Call) and callee(node) in _MESSAGES_OF:
        children = children[1 + _MESSAGES_OF[callee(node)] :]
    elif isinstance(node, nodes.Call) and callee(node) == "code":
        return []
    elif isinstance(node, nodes.Pair):
        children = [node.value]
    elif isinstance(node, nodes.Operand) or (isinstance(node, nodes.Keyword) and node.key == "class"):
        return []
    elif isinstance(node, nodes.Filter) and node.name == "say":
        children = [node.node]  # Its argument is a noun, which `counted_nouns` finds.
    return [text for child in children for text in _prose_in(child)]


def counted_nouns(tree):
    return [one.args[0].value for one in tree.find_all(nodes.Filter) if one.name == "say" and one.args]


class _Flow:
    """Follows string constants to where they are written."""

    def __init__(self, tree):
        self._tree, self._assigned = tree, defaultdict(list)
        for one in tree.find_all(nodes.Assign):
            if isinstance(one.target, nodes.Name):
                self._assigned[one.target.name].append(one.node)

    def written(self, node, seen=()):
        match node:
            case nodes.TemplateData():
                return node.data
            case nodes.Const(value=str()):
                return node.value
            case nodes.Name() if node.name not in seen:
                return " ".join(self.written(one, (*seen, node.name)) for one in self._assigned[node.name])
            case nodes.CondExpr():
                parts = [node.expr1, node.expr2]
            case nodes.Or() | nodes.Add():
                parts = [node.left, node.right]
            case nodes.Concat():
                parts = node.nodes
            case nodes.List() | nodes.Tuple():
                parts = node.items
            case nodes.Dict():
                parts = [pair.value for pair in node.items]
            case nodes.Filter():
                parts = [node.node, *(node.args if node.name in ("join", "default") else ())]
            case nodes.Getitem():
                parts = [node.node]
            case _:
                parts = []
        return " ".join(self.written(one, seen) for one in parts if one)

    def passed_as_text(self):
        """To a placeholder, or to a parameter that a macro shows."""
        for call in self._tree.find_all(nodes.Call):
            given = dict(zip(_PARAMETERS.get(callee(call), ()), call.args, strict=False))
            for key, value in (given | {one.key: one.value for one in call.kwargs}).items():
                is_shown = callee(call) in _MESSAGES_OF or key in ("label", "legend", "hint", "title", "placeholder")
                if is_shown and _WORD.search(text := self.written(value)):
                    yield text


_PARAMETERS = {
    macro.name: [one.name for one in macro.args]
    for source in TEMPLATES.values()
    for macro in parsed(source).find_all(nodes.Macro)
}


class _Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.stray, self._is_code = [], False

    def handle_starttag(self, tag, attributes):
        self._is_code = tag in ("pre", "code")
        is_button = tag == "input" and dict(attributes).get("type") in ("submit", "button")
        for name, value in attributes:
            if TEXT_ATTRIBUTES.fullmatch(name) or (is_button and name == "value"):
                self._note(value or "")

    def handle_endtag(self, tag):
        self._is_code = False

    def handle_data(self, data):
        if not self._is_code:
            self._note(data)

    def _note(self, text):
        if _WORD.search(text):
            self.stray.append(" ".join(text.split()))
