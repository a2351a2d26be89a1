"""Imports point one way, and only the ui knows of Streamlit."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "fusedapp"
LAYERS = ["solvers", "data", "model", "analysis", "plots", "export", "api", "ui", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}".split(".") for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name.split(".") for name in node.names)


def test_imports_point_toward_the_solvers_and_the_data():
    for level, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).rglob("*.py"):
            for parts in imports(path):
                assert parts[0] != "fusedapp" or parts[1] not in LAYERS[level + 1 :], path
                assert parts[0] != "streamlit" or layer == "ui", path


def test_the_frame_knows_no_explorer_and_the_explorer_no_page():
    for pattern, hidden in (("*.py", {"explorer", "pages"}), ("explorer/**/*.py", {"pages"})):
        for path in (PACKAGE / "ui").glob(pattern):
            assert not {p[2] for p in imports(path) if p[:2] == ["fusedapp", "ui"]} & hidden, path


def test_data_flows_from_reading_to_the_sources():
    folders = ["reading", "times", "shaping", "sources"]
    for level, pattern in enumerate(["*.py", *(f"{folder}/**/*.py" for folder in folders)]):
        for path in (PACKAGE / "data").glob(pattern):
            used = {parts[2] for parts in imports(path) if parts[:2] == ["fusedapp", "data"]}
            assert not used & set(folders[level:]), path
