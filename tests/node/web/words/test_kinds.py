"""Every kind of finding is used, and is given the values that its two wordings need."""

import ast
from pathlib import Path

import pytest

from node.roster.remarks import LABELS
from node.roster.statuses import STATUSES
from node.words.extraction import placeholders, wordings

ROOT = Path(__file__).parents[4]
WORDINGS = {wording.__name__: wording for wording in wordings()}


@pytest.fixture(scope="module")
def uses():
    paths = (path for package in ("protocol", "node") for path in (ROOT / package).rglob("*.py"))
    sources = [path.read_text() for path in paths]
    return [use for source in sources for use in uses_in(source, sources)]


def uses_in(source, program=()):
    """Each place where a kind becomes a finding, with the names of the values that it is given there."""
    if any(f"{name}." in source for name in WORDINGS):
        module = Module(source, program)
        for node in ast.walk(module.tree):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in WORDINGS:
                kind = WORDINGS[node.value.id][node.attr]
                yield from ((kind, given) for given in module.follow(node, kind))


class Module:
    def __init__(self, source, program=()):
        self.program = program
        self.tree = ast.parse(source)
        self.parents = {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}
        self.functions = {node.name: node for node in ast.walk(self.tree) if isinstance(node, ast.FunctionDef)}

    def follow(self, node, kind):
        match parent := self.parents[node]:
            case ast.Compare():
                return
            case ast.Attribute(attr="of"):
                yield set(kind.fields[: len(self.parents[parent].args)])
            case ast.Tuple() if targets := self._unpacked_into(parent):
                yield from self._follow_name(targets[parent.elts.index(node)].id, self._scope(parent), kind)
            case ast.Tuple([first, *values]) if first is node and isinstance(node, ast.Name):
                yield set(kind.fields[: len(values)])  # A remark as a bare tuple: its kind, then its values.
            case ast.IfExp() | ast.Dict() | ast.Tuple() | ast.Attribute(attr="get"):
                yield from self.follow(parent, kind)
            case ast.Call(func=ast.Attribute(attr="get")):
                yield from self.follow(parent, kind)
            case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
                yield from self._follow_name(name, self._scope(parent), kind)
            case ast.Call(func=ast.Name(name), keywords=[]) if name in self.functions:
                function = self.functions[name]
                yield from self._follow_name(function.args.args[parent.args.index(node)].arg, function, kind)
            case ast.Call():
                yield self._keywords(parent)
            case ast.Yield():
                name = self._scope(parent).name
                callers = (Module(source) for source in self.program if f"{name}(" in source)
                yield from [given for one in callers for given in one.given_to_each_from(name)] or [set()]
            case _:
                yield set()

    def given_to_each_from(self, generator):
        """What `found` is given, wherever it is called on the kinds that a generator yields."""
        for loop in ast.walk(self.tree):
            if isinstance(loop, ast.For | ast.comprehension) and f"{generator}(" in ast.unparse(loop.iter):
                start = f"found({ast.unparse(loop.target)},"
                calls = (one for one in ast.walk(self._scope(loop)) if isinstance(one, ast.Call))
                yield from (self._keywords(call) for call in calls if ast.unparse(call).startswith(start))

    def _follow_name(self, name, scope, kind):
        for node in ast.walk(scope):
            if isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Load):
                yield from self.follow(node, kind)

    def _unpacked_into(self, node):
        match self.parents[node]:
            case ast.Assign(targets=[ast.Tuple(targets)]):
                return targets
        return None

    def _scope(self, node):
        is_scope = isinstance(node, ast.Module | ast.FunctionDef | ast.AsyncFunctionDef)
        return node if is_scope else self._scope(self.parents[node])

    def _keywords(self, call):
        """`**values` is taken to hold the keys of any dictionary in the file, unless it is only passed on."""
        names = {one.arg for one in call.keywords}
        is_unpacked = None in names and not getattr(getattr(self._scope(call), "args", None), "kwarg", None)
        dictionaries = (one for one in (ast.walk(self.tree) if is_unpacked else call.args) if isinstance(one, ast.Dict))
        return names | {key.value for one in dictionaries for key in one.keys if isinstance(key, ast.Constant)}


def lacking(uses):
    needs = ((kind, {field for field, _ in placeholders(kind.terminal + kind.page)} - given) for kind, given in uses)
    return [(kind.name, missing) for kind, missing in needs if missing]


@pytest.mark.parametrize("wording", WORDINGS.values())
def test_no_two_kinds_have_the_same_words(wording):
    """An enum would quietly make them one."""
    assert [kind.name for kind in wording] == list(wording.__members__)


def test_every_kind_is_used(uses):
    by_name = {LABELS[name].kind for name in (*STATUSES, "name", "email", "phone", "number", "status")}
    assert {kind for wording in WORDINGS.values() for kind in wording} - {kind for kind, _ in uses} - by_name == set()


def test_every_kind_is_given_its_values(uses):
    assert lacking(uses) == []


@pytest.mark.parametrize(
    "planted",
    [
        "raise Obstacle(Kind.ALREADY_DRAWN, term=1)",
        "found(Kind.NOT_SEATED if seated else Kind.ALREADY_DRAWN, term=1)",
        "kind = Kind.ALREADY_DRAWN; found(kind, term=1)",
        "values = {'term': 1}; found(Kind.ALREADY_DRAWN, **values)",
    ],
)
def test_a_missing_value_is_found(planted):
    assert lacking(uses_in(f"def sample(): {planted}")) == [("ALREADY_DRAWN", {"ends"})]


@pytest.mark.parametrize("planted", ["{}.of(2)", "kind, other = {}, None; parts.append((kind, 2))"])
def test_a_remark_with_too_few_values_is_found(planted):
    source = planted.format("RemarkKind.REPEATS_WITH_ADDRESS")
    assert lacking(uses_in(source)) == [("REPEATS_WITH_ADDRESS", {"email"})]


def test_a_kind_that_is_only_compared_is_not_in_use():
    assert list(uses_in("KINDS = (Kind.FULL,)\nkind in KINDS or kind is Kind.NOT_SEATED")) == []
