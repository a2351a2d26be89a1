"""Hold a dataset against what the paper's theory assumes."""

import math
from typing import NamedTuple

from fusedapp.analysis.checks.conditions import condition_number, share_far_out, sign_correlation
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset


class Check(NamedTuple):
    name: str
    holds: bool
    finding: str


def check_assumptions(data: Dataset, residuals: Floats) -> list[Check]:
    """`residuals` come from a robust fit with few changes."""
    checks = [_size(data), _conditioning(data), _tails(residuals)]
    return [*checks, _independence(residuals)] if data.time_ordered else checks


def _size(data: Dataset) -> Check:
    holds = data.g * data.p <= data.n
    finding = f"g·p = {data.g * data.p:,} and n = {data.n:,}."
    if not holds:
        finding += " The fits exist, but the theory does not cover them."
    return Check("g·p ≤ n", holds, finding)


def _conditioning(data: Dataset) -> Check:
    number = condition_number(data)
    if math.isinf(number):
        finding = "Some columns are combinations of others; only the penalty tells them apart."
        return Check("Conditioning", holds=False, finding=finding)
    finding = f"The standardised predictors have condition number {number:,.0f}."
    if number > 30:
        finding += " Above 30, groups are so alike that the place of a change is uncertain."
    return Check("Conditioning", number <= 30, finding)


def _tails(residuals: Floats) -> Check:
    far = share_far_out(residuals)
    finding = f"{far:.1%} of residuals lie beyond four robust standard deviations."
    if far > 0.01:
        finding += " Normal errors would give almost none: prefer the quantile fits."
    return Check("Light tails (least squares only)", far <= 0.01, finding)


def _independence(residuals: Floats) -> Check:
    correlation = sign_correlation(residuals)
    holds = abs(correlation) <= 2 / len(residuals) ** 0.5
    finding = f"The signs of successive residuals have correlation {correlation:.2f}."
    if not holds:
        finding += " The data say less than n suggests, so folds and resamples use blocks."
    return Check("Independent errors", holds, finding)
