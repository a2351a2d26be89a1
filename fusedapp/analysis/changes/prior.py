"""What `detect` believes about the changes before the data are seen.

Their number k has chances ∝ (k + 1)·0.45^k, and their places are uniform. Each coordinate of a jump
is N(0, v), and v is inverse gamma with shape ½, so that jumps are jointly Cauchy: seldom
tiny, possibly huge.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from fusedapp.analysis.changes.calibration import Calibration
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.arrays import Floats

_FURTHER_CHANGE = 0.45
# A typical jump moves the response by this share of the noise's variance.
_TYPICAL_EFFECT = 0.6
# v ÷ its typical value. Past the end, a solve would lose all its digits.
_SIZES = np.exp(np.arange(-3.0, 30.0, 0.5))
_LOG_SIZE_CHANCES = -np.log(_SIZES) / 2 - 1 / _SIZES / 2
_LOG_SIZE_CHANCES -= np.logaddexp.reduce(_LOG_SIZE_CHANCES)


@dataclass(frozen=True)
class Prior:
    log_chances: Floats  # by k, of any one set of k changes
    typical: float  # the scale of v

    @classmethod
    def of(cls, regression: JumpRegression, calibration: Calibration) -> "Prior":
        boundaries = regression.g - 1
        k = np.arange(regression.most_changes + 1 if regression.can_change else 1)
        sets = gammaln(boundaries + 1) - gammaln(k + 1) - gammaln(boundaries - k + 1)
        typical = (
            _TYPICAL_EFFECT * calibration.noise / (regression.p * regression.jump_variance or 1.0)
        )
        log_chances = np.log(k + 1) + k * math.log(_FURTHER_CHANGE)
        return cls(log_chances - np.logaddexp.reduce(log_chances) - sets, typical)

    def jump_cost(self, sharpness: Floats, pulls: Floats) -> float:
        """−ln of the prior's mass under a normal likelihood of height 1.

        Along each of its axes, the likelihood has a precision, `sharpness`, and the square of
        its centre in standard errors, `pulls`.
        """
        widths = 1 + self.typical * _SIZES[:, None] * sharpness
        by_size = _LOG_SIZE_CHANCES - (np.log(widths) + pulls / widths).sum(axis=1) / 2
        return -float(np.logaddexp.reduce(by_size))

    def likely_variance(self, jumps: Floats) -> float:
        return float(self.typical + jumps @ jumps) / (1 + len(jumps))
