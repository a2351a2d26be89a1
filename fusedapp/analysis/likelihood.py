"""A Student t likelihood that finds its own scale and tails."""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats

# From Cauchy to all but normal.
_FREEDOM = np.array([1.0, 2.0, 4.0, 8.0, 30.0])
_LOG_CONSTANT = np.array(
    [math.lgamma((v + 1) / 2) - math.lgamma(v / 2) - math.log(v * math.pi) / 2 for v in _FREEDOM]
)


class Likelihood(NamedTuple):
    deviance: float  # −2 ln L
    weights: Floats  # (n,) each residual's precision: small for an outlier


def student_likelihood(residuals: Floats, least_scale: float) -> Likelihood:
    """The best over the degrees of freedom, each at the scale that EM finds for it."""
    squares, freedom = residuals**2, _FREEDOM[:, None]
    variance = np.full_like(freedom, max(np.median(squares), least_scale**2))
    for _ in range(12):
        weights = (freedom + 1) / (freedom + squares / variance)
        # Dividing by the weights' sum and not by n converges faster, to the same point.
        variance = (weights @ squares / weights.sum(axis=1))[:, None]
        variance = np.maximum(variance, least_scale**2)
    tails = (_FREEDOM + 1) * np.log1p(squares / (freedom * variance)).sum(axis=1)
    deviances = tails + len(squares) * (np.log(variance[:, 0]) - 2 * _LOG_CONSTANT)
    best = deviances.argmin()
    return Likelihood(float(deviances[best]), weights[best] / variance[best])
