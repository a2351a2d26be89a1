"""The manual's code runs, and prints what the manual quotes."""

import re
import shlex
from pathlib import Path

import pytest

from fusedapp.cli import main

ROOT = Path(__file__).parents[1]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```\n(?:\n> (.*?)\n)?", page.read_text("utf-8"), re.DOTALL)


def test_the_worked_examples(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, quoted = {}, []
    for language, code, quote in blocks(ROOT / "docs" / "examples.md"):
        if language == "python":
            exec(code, names)
            continue
        capsys.readouterr()
        assert main(shlex.split(code)[1:]) == 0
        quoted.append((capsys.readouterr().out.splitlines()[0], quote))
    assert len(quoted) == 4
    for lines in quoted:
        # A sampled number may differ in its last digit from one processor to another.
        printed, quote = (re.split(r"(\d+(?:\.\d+)?)", line) for line in lines)
        assert printed[::2] == quote[::2]
        assert [*map(float, printed[1::2])] == pytest.approx([*map(float, quote[1::2])], rel=0.05)
    assert "Plotly" in (tmp_path / "load.html").read_text("utf-8")


def test_the_commands_help_opens_with_three_worked_examples_and_asks_questions(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    opening, _, flags = capsys.readouterr().out.partition("positional arguments:")
    shown = re.findall(r"(?m)^  (fusedapp fit .*\n)", opening)
    worked = [code for _, code, _ in blocks(ROOT / "docs" / "examples.md")]
    assert len(shown) == 3 and set(shown) <= set(worked)
    general, *groups = re.split(r"(?m)^\S.*\?$", flags)
    assert len(groups) > 5 and re.findall(r"--\w+", general) == ["--help"]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda p: p.name
)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
