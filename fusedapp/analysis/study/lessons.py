"""What one cell of a study shows of the paper's lessons. Each claim is read off the numbers."""

import pandas as pd

from fusedapp.data.sources.simulation import ERROR_LAWS
from fusedapp.model.estimator import TITLES, titles_of

# Changes found for each true one, up to which a fit is not said to over-detect.
_ABOUT_RIGHT = 2.0
# The paper's lesson about outliers sets these against each other.
_LEAST_SQUARES, _QUANTILE = list(titles_of("squared")), list(titles_of("quantile"))


def about_detection(rows: pd.DataFrame) -> tuple[str, str]:
    """(title, why it differs from the paper's lesson)"""
    plain, adaptive = (rows[rows.estimator.str.startswith(kind)] for kind in ("fused", "adaptive"))
    if plain.empty or adaptive.empty or not (plain.overestimation > _ABOUT_RIGHT).all():
        return "How many changes are found?", ""
    uncured = adaptive[adaptive.overestimation > _ABOUT_RIGHT]
    if uncured.empty and adaptive.overestimation.min() < 1 / _ABOUT_RIGHT:
        name = TITLES[adaptive.estimator[adaptive.overestimation.idxmin()]]
        said = f"{name} finds too few: the paper's λ is too large for it here."
        return "Plain fusion over-detects; adaptive weights can overdo the cure", said
    if uncured.empty:
        return "Plain fusion over-detects; adaptive weights cure that", ""
    worst = uncured.loc[uncured.overestimation.idxmax()]
    said = (
        f"{TITLES[worst.estimator]} still finds {worst.overestimation:.1f} for each, under "
        f"{ERROR_LAWS.get(worst.errors, 'these')} errors. "
    )
    if worst.estimator in _LEAST_SQUARES and worst.errors == "cauchy":
        said += "Outliers wreck its pilot, so its weights point to the wrong boundaries."
    else:
        said += "The paper's λ takes no account of the noise, and is too small here."
    return "Plain fusion over-detects; adaptive weights are no sure cure", said


def about_error(rows: pd.DataFrame) -> str:
    cauchy = rows[rows.errors == "cauchy"]
    squares, quantile = (
        cauchy.mad[cauchy.estimator.isin(names)] for names in (_LEAST_SQUARES, _QUANTILE)
    )
    if squares.min() > 2 * quantile.max():
        return "Least squares breaks under Cauchy errors"
    return "How far off are the coefficients?"


def against_the_paper(rows: pd.DataFrame) -> list[str]:
    """Why this cell's figures differ from the published ones, where they do."""
    ratios = rows.overestimation / rows.paper_overestimation
    differing = rows[(ratios > 1.25) | (ratios < 0.8)]
    said = []
    if (differing.p > 1).any():
        said.append(
            "At p = 3 the paper's table does not reproduce. It gives neither its q nor its "
            "threshold for a change, and some of its quantile rows look like a solver that "
            "stopped early; these fits are proved optimal."
        )
    elif differing.estimator.str.startswith("adaptive").any():
        said.append(
            "The adaptive figures differ from the paper's. They depend on the sizes of the "
            "jumps, of which it gives only the range."
        )
    if (
        rows.paper_mad.notna() & (rows.errors == "cauchy") & rows.estimator.isin(_LEAST_SQUARES)
    ).any():
        said.append(
            "Under Cauchy errors the least squares error has no finite mean, so no two runs "
            "agree, with the paper or with each other."
        )
    return said
