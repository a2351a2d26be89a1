"""One replication: draw the data, fit each estimator, and measure it."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from fusedapp.analysis.checks.accuracy import accuracy
from fusedapp.analysis.study.design import Cell, StudyDesign
from fusedapp.analysis.tuning.methods import method
from fusedapp.data.sources.simulation import draw
from fusedapp.model.sample import Sample
from fusedapp.solvers.blas import single_threaded

Row = dict[str, Any]
Job = tuple[Cell, int]

CELL_COLUMNS = ("p", "errors", "g", "segments", "n")
MEASURES = ("med", "mad", "recovery", "overestimation", "exact", "false_changes")
COLUMNS = (*CELL_COLUMNS, "replication", "estimator", *MEASURES, "failure")


def replicate(design: StudyDesign, jobs: Iterable[Job]) -> list[Row]:
    """A row for each job and estimator. A failed fit has its reason and no measures."""
    with single_threaded():
        return [row for cell, number in jobs for row in _replicate(design, cell, number)]


def _replicate(design: StudyDesign, cell: Cell, number: int) -> list[Row]:
    X, y, truth = draw(design.scenario(cell), design.generator(cell, number))
    sample, rows = Sample(X, y, intercept=False), []
    for name in design.estimators:
        row = dict.fromkeys(COLUMNS) | asdict(cell) | {"replication": number, "estimator": name}
        try:
            fit = method(name, design.settings())(sample)
        except Exception as error:  # one bad draw must not end hours of work
            row["failure"] = f"{type(error).__name__}: {error}"
        else:
            if fit.certified:
                found = accuracy(fit, X, y, truth)
                values = (found.med, found.mad, found.recovery, found.overestimation)
                row |= zip(MEASURES, (*values, float(found.exact), len(found.false)), strict=True)
            else:
                row["failure"] = "not certified"
        rows.append(row)
    return rows
