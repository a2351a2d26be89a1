"""A study's results on disk. SQLite's transactions make a kill at any moment harmless."""

import json
import sqlite3
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from fusedapp.analysis.study.design import OLD_DETECT, Cell, StudyDesign
from fusedapp.analysis.study.replication import CELL_COLUMNS, COLUMNS, Job, Row
from fusedapp.errors import InputError

FORMAT_VERSION = 2
_JOB = ", ".join((*CELL_COLUMNS, "replication"))


class Store:
    def __init__(self, folder: Path, design: StudyDesign) -> None:
        """Open the folder's study, or start it. Refuses a folder that holds another design."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(folder / "study.sqlite", timeout=60)
            self._db.executescript(
                "CREATE TABLE IF NOT EXISTS study (id PRIMARY KEY, version, design);"
                f"CREATE TABLE IF NOT EXISTS fits ({', '.join(COLUMNS)},"
                f" PRIMARY KEY ({_JOB}, estimator));"
            )
            with self._db:
                self._db.execute(
                    "INSERT OR IGNORE INTO study VALUES (1, ?, ?)",
                    (FORMAT_VERSION, design.to_json()),
                )
            version, stored = self._db.execute("SELECT version, design FROM study").fetchone()
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"Cannot keep a study in {folder}: {error}. Free some space, or choose another "
                "folder."
            ) from None
        if version not in (1, FORMAT_VERSION):
            raise InputError(f"The study in {folder} is from a newer fusedapp. Upgrade to resume.")
        before, now = asdict(StudyDesign(**json.loads(stored))), asdict(design)
        if differences := [
            f"{k} was {before[k]}, now {now[k]}" for k in now if before[k] != now[k]
        ]:
            raise InputError(
                f"{folder} holds a different design ({'; '.join(differences)}). "
                "Repeat its options to resume it, or choose another folder."
            )
        self._folder, self._estimators = folder, design.estimators
        # How many results of the earlier `detect` were set apart just now.
        self.set_apart = self._upgrade(folder) if version == 1 else 0

    def _upgrade(self, folder: Path) -> int:
        try:
            with self._db:
                first = self._db.execute("UPDATE study SET version = 2 WHERE version = 1").rowcount
                rename = "UPDATE fits SET estimator = ? WHERE estimator = 'detect'"
                return self._db.execute(rename, (OLD_DETECT,)).rowcount if first else 0
        except sqlite3.Error as error:
            raise InputError(
                f"Cannot update the study in {folder}: {error}. Copy it to a folder that can be "
                "written to."
            ) from None

    def finished(self) -> set[Job]:
        found = self._db.execute(
            f"SELECT {_JOB} FROM fits WHERE estimator != ? GROUP BY {_JOB} HAVING count(*) = ?",
            (OLD_DETECT, len(self._estimators)),
        )
        return {(Cell(*row[:-1]), row[-1]) for row in found}

    def add(self, rows: list[Row]) -> None:
        """All or none, and never twice."""
        places = ", ".join(f":{name}" for name in COLUMNS)
        try:
            with self._db:
                self._db.executemany(f"INSERT OR IGNORE INTO fits VALUES ({places})", rows)
        except sqlite3.Error as error:
            raise InputError(
                f"Cannot add to the study in {self._folder}: {error}. What is done is kept; free "
                "some space, and repeat the command to resume."
            ) from None

    def rows(self) -> pd.DataFrame:
        return pd.read_sql(f"SELECT * FROM fits ORDER BY {_JOB}, estimator", self._db)

    def close(self) -> None:
        self._db.close()
