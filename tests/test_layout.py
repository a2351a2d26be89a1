"""Imports point one way, only the ui knows of Streamlit, and only solvers ask for the loss."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from fusedapp.losses import LOSSES
from fusedapp.model.estimator import KINDS

PACKAGE = Path(__file__).parents[1] / "fusedapp"
# The parts of each folder, lowest first. A module is in the first that fits, or else in "*".
FLOORS = {
    "": "* losses solvers data model analysis words plots export api ui cli",
    "data": "* reading times shaping sources",
    "analysis": "doubts.cautions doubts.doubt changes tuning checks study * doubts",
    "ui": "jobs * explorer pages",
}
ENTRY_POINTS = {"fusedapp", "fusedapp.__main__", "fusedapp.precompile"}


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


NODES = {module: list(ast.walk(tree)) for module, tree in TREES.items()}


@cache
def imports(module):
    return set(each_import(module))


def each_import(module):
    for node in NODES[module]:
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for name in node.names:
                whole = f"{node.module}.{name.name}"
                yield whole if whole in TREES else node.module
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


def is_within(module, *parts):
    return f"{module}.".startswith(".".join(filter(None, ["fusedapp", *parts])) + ".")


@pytest.mark.parametrize("folder", FLOORS)
def test_imports_point_down(folder):
    floors = FLOORS[folder].split()
    inside = {module for module in TREES if is_within(module, folder)} - ENTRY_POINTS

    def level(module):
        return floors.index(next((f for f in floors if is_within(module, folder, f)), "*"))

    for module in inside:
        for used in inside.intersection(imports(module)):
            assert level(used) <= level(module), f"{module} imports {used}"


@pytest.mark.parametrize("folder", ["", "data", "analysis"])
def test_every_folder_has_a_floor(folder):
    found = {path.parent.name for path in (PACKAGE / folder).glob("*/__init__.py")}
    assert found <= set(FLOORS[folder].split())


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter({module: imports(module) for module in TREES}).prepare()


def test_only_the_ui_knows_of_streamlit():
    for module in TREES:
        if any(used.split(".")[0] == "streamlit" for used in imports(module)):
            assert is_within(module, "ui"), module


LOSS_WORDS = {*LOSSES, *KINDS, *(u + kind.suffix for kind in LOSSES.values() for u in ("", "_"))}
LOSS_CLASSES = {kind.__name__ for kind in LOSSES.values()}


def names_a_loss(node):
    if isinstance(node, ast.Tuple | ast.List | ast.Set):
        return any(map(names_a_loss, node.elts))
    if isinstance(node, ast.Constant):
        return node.value in LOSS_WORDS
    return re.split(r"\W", ast.unparse(node))[0] in {*LOSS_CLASSES, "SQUARED"}


def is_tau(node):
    return bool(re.search(r"(\b(tau|quantile)|get\('tau'\))$", ast.unparse(node)))


def asks_which_loss(node):
    match node:
        case ast.Compare(left, [ast.Is() | ast.IsNot()]) if is_tau(left):
            return True
        case ast.Compare(left, _, others):
            return any(map(names_a_loss, [left, *others]))
        case ast.If(test) | ast.IfExp(test) | ast.UnaryOp(ast.Not(), test):
            return isinstance(test, ast.Name | ast.Attribute) and is_tau(test)
        case ast.BoolOp(_, values):
            return any(isinstance(v, ast.Name | ast.Attribute) and is_tau(v) for v in values)
        case ast.Call(ast.Attribute(_, "endswith" | "startswith") | ast.Name("isinstance"), given):
            return any(map(names_a_loss, given))
        case ast.MatchValue(value) | ast.MatchClass(value):
            return names_a_loss(value)
    return False


def test_above_the_solvers_nothing_asks_which_loss_it_has():
    exempt = ("losses", "solvers")
    assert not [
        f"{module}:{node.lineno}"
        for module, nodes in NODES.items()
        if not any(is_within(module, folder) for folder in exempt)
        for node in nodes
        if asks_which_loss(node)
    ]


@pytest.mark.parametrize(
    "code",
    [
        "loss == 'squared'",
        "loss in ('quantile', 'other')",
        "name != 'adaptive_ls'",
        "fit.tau is None",
        "loss.parameters.get('tau') is not None",
        "1 if tau else 2",
        "not fit.tau",
        "tau or 0.5",
        "tau == SQUARED",
        "name.endswith('_ls')",
        "isinstance(loss, Quantile)",
        "loss.name == Squared.name",
        "match loss:\n case Quantile(): pass",
    ],
)
def test_each_way_of_asking_is_seen(code):
    assert any(map(asks_which_loss, ast.walk(ast.parse(code))))
