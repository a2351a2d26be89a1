"""A stored file's version says how to read it."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fusedapp.cli import main
from fusedapp.export.saved import Saved
from tests.promises.outcomes import STUDY

RELEASE = Path(__file__).parent / "40f1e21"


@pytest.mark.parametrize(
    ("version", "stored", "meant"), [(3, False, None), (3, True, True), (4, False, False)]
)
def test_hour_ending_was_false_unasked_before_version_4(version, stored, meant):
    content = json.loads((RELEASE / "settings.json").read_text("utf-8"))
    content["version"], content["data"]["hour_ending"] = version, stored
    assert Saved.from_json(json.dumps(content).encode()).recipe.hour_ending is meant


def test_a_later_releases_study_is_refused_and_left_as_it_was(tmp_path, capsys):
    file = Path(shutil.copy(RELEASE / "study.sqlite", tmp_path))
    with closing(sqlite3.connect(file)) as db, db:
        db.execute("UPDATE study SET version = 99")
    before = file.read_bytes()
    assert main(["study", *STUDY, "--out", str(tmp_path)]) == 2
    assert "from a newer fusedapp" in capsys.readouterr().err
    assert file.read_bytes() == before
