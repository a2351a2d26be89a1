"""Replications → means with their Monte Carlo errors, beside the published figures.

paper_tables.csv holds Tables 1 and 2 of Ciuperca, Maciak and Wahl, "Detection of similar
successive groups in a model with diverging number of variable groups".
"""

import io
import math
from functools import cache
from pathlib import Path

import pandas as pd

from fusedapp.analysis.study.design import OLD_DETECT, RESULT_TITLES, StudyDesign
from fusedapp.analysis.study.replication import CELL_COLUMNS, MEASURES
from fusedapp.errors import InputError

FORMAT_VERSION = 2
PUBLISHED = ("med", "mad", "recovery", "overestimation")
_MOST_BYTES, _MOST_ROWS, _MOST_COLUMNS = 20 * 2**20, 50_000, 200
_KEYS = [*CELL_COLUMNS, "estimator"]
_DIALS = ("jump", "noise", "correlation", "gamma", "tau", "q")
_NUMBERS = [
    "replications",
    "failed",
    *(f"{measure}{suffix}" for measure in MEASURES for suffix in ("", "_se")),
    *(f"paper_{measure}" for measure in PUBLISHED),
]


@cache
def published() -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).with_name("paper_tables.csv"), dtype={"segments": str})
    table["n"] = table.g * table.p
    return table.rename(columns={measure: f"paper_{measure}" for measure in PUBLISHED})


def summarise(rows: pd.DataFrame, design: StudyDesign) -> pd.DataFrame:
    """A row for each cell and estimator. Means are over the fits that did not fail."""
    groups = rows.astype(dict.fromkeys(MEASURES, float)).groupby(_KEYS)
    summary = pd.concat(
        [
            groups.size().rename("replications"),
            groups.failure.count().rename("failed"),
            groups[list(MEASURES)].mean(),
            groups[list(MEASURES)].sem().add_suffix("_se"),
        ],
        axis=1,
    )
    order = [(*vars(cell).values(), name) for cell in design.cells() for name in RESULT_TITLES]
    summary = summary.loc[[key for key in order if key in summary.index]].reset_index()
    dials = {name: getattr(design, name) for name in _DIALS}
    # The paper does not give its q, so any q is set beside it.
    is_papers = all(value == getattr(StudyDesign, k) for k, value in dials.items() if k != "q")
    summary = summary.merge(published() if is_papers else published()[:0], "left", _KEYS)
    return summary[_KEYS + _NUMBERS].assign(**dials, seed=design.seed, format=FORMAT_VERSION)


def beside_the_paper(summary: pd.DataFrame, measure: str) -> list[str]:
    """Each row's "mean ± standard error (published figure)"."""
    columns = summary.reindex(columns=[measure, f"{measure}_se", f"paper_{measure}"]).astype(float)
    return [
        ("–" if math.isnan(mean) else f"{mean:z.2f}")
        + ("" if math.isnan(error) else f" ± {error:.2f}")
        + ("" if math.isnan(paper) else f" ({paper:z.2f})")
        for mean, error, paper in columns.itertuples(index=False)
    ]


def _is_too_large(content: bytes) -> bool:
    if len(content) > _MOST_BYTES or max(map(content.count, (b"\n", b"\r"))) > _MOST_ROWS:
        return True
    # No cell of a summary holds a line break, so an open quote could only hide a longer line.
    return any(
        line.count(b",") > _MOST_COLUMNS or line.count(b'"') % 2 for line in content.splitlines()
    )


def read_summary(content: bytes) -> pd.DataFrame:
    """The summary.csv of a study."""
    cure = "Choose the summary.csv that “fusedapp study” wrote, as it wrote it."
    if _is_too_large(content):
        raise InputError(
            f"This file has too many rows or columns for a summary, or a stray quote. {cure}"
        )
    try:
        summary = pd.read_csv(io.BytesIO(content), dtype={"segments": str, "errors": str})
        if (summary["format"] > FORMAT_VERSION).any():
            raise InputError("These results are from a newer fusedapp. Upgrade to open them.")
        kinds = dict.fromkeys(_NUMBERS, float) | dict.fromkeys(
            ("p", "g", "n", "replications", "failed"), int
        )
        summary = summary.astype(kinds)
        is_old = (summary["format"] == 1) & (summary.estimator == "detect")
        summary["estimator"] = summary.estimator.mask(is_old, OLD_DETECT)
        sound = (
            summary[_KEYS].notna().all(axis=None) and summary.estimator.isin(RESULT_TITLES).all()
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
        raise InputError(
            f"This file does not have the columns of a study's summary. {cure}"
        ) from None
    if summary.empty or not sound or summary.duplicated(_KEYS).any() or (summary.n < 2).any():
        raise InputError(f"This summary is empty, or has rows that a study does not write. {cure}")
    return summary
