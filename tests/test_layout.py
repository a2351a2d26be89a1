"""Imports point one way, and only the ui knows of Streamlit."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "fusedapp"
# The parts of each folder, lowest first. A module is in the first that fits, or else in "*".
FLOORS = {
    "": "* solvers data model analysis words plots export api ui cli",
    "data": "* reading times shaping sources",
    "analysis": "doubts.cautions changes tuning checks doubts study *",
    "ui": "jobs * explorer pages",
}
ENTRY_POINTS = {"fusedapp", "fusedapp.__main__", "fusedapp.precompile"}


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def imports(module):
    for node in ast.walk(TREES[module]):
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
    TopologicalSorter({module: set(imports(module)) for module in TREES}).prepare()


def test_only_the_ui_knows_of_streamlit():
    for module in TREES:
        if any(used.split(".")[0] == "streamlit" for used in imports(module)):
            assert is_within(module, "ui"), module
