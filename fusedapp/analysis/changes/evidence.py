"""The posterior over sets of changes, and all that is averaged over it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.chains import SETTLED_ERROR, sample_posterior
from fusedapp.analysis.changes.curves import Curve
from fusedapp.analysis.changes.draws import ProfileDraws, holds_a_change, interval
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.analysis.changes.search import Search
from fusedapp.analysis.changes.windows import Window, find_windows
from fusedapp.analysis.doubts.cautions import about_changes
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, between, silent
from fusedapp.solvers.blas import single_threaded

if TYPE_CHECKING:
    import pandas as pd

# Before any data, some change has a probability of 0.7. So less than 0.8 is no sign of one.
SIGN_FROM = 0.8
_MOST_ALONG_A_CURVE = 6  # windows
# The Bayes factor from which a curve is preferred to steps.
_CURVE_FROM = 5.0
NOT_STEPS = (
    "Steps describe these data badly: a curve fits them better. The profile, its bands and the "
    "predictions are the curve's. Read a probable change as a place where the effect moves, and "
    "not as a jump."
)


class Effect(NamedTuple):
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(Profile):
    """`coef`, `intercept` and `covariate_coef` are averaged over segmentations."""

    probability: Floats = field(repr=False)  # (g,) of a change at j; 0 at j = 0
    any_change: float
    windows: list[Window]
    lower: Floats = field(repr=False)  # (g, p), pointwise
    upper: Floats = field(repr=False)
    level: float
    loss: str
    tau: float | None  # None for squared loss
    stepwise: bool  # False if a curve fits better, and the profile is that curve
    sampling_error: float  # the largest standard error of a probability
    warnings: tuple[str, ...]
    _draws: ProfileDraws = field(repr=False)

    def __repr__(self) -> str:
        windows = [
            f"at {first} ({chance:.2f})" if first == last else f"in {first}..{last} ({chance:.2f})"
            for first, last, chance in shown_windows(self)
        ]
        parts = [
            "of the mean" if self.tau is None else f"at tau={self.tau:g}",
            f"some change {self.any_change:.2f}",
            ", ".join(windows[:6] + ["..."] * (len(windows) > 6)),
            "see .warnings" * bool(self.warnings),
        ]
        return f"<Evidence {'; '.join(filter(None, parts))}>"

    @property
    def settled(self) -> bool:
        return self.sampling_error <= SETTLED_ERROR

    def segment_table(self, data: Dataset | None = None) -> "pd.DataFrame":
        """The mean β of each segment, when each sound window is cut at its likeliest boundary.

        "Probability" is that of a change in the window where the segment starts.
        """
        windows = shown_windows(self)
        cuts = [w.first + int(self.probability[w.first : w.last + 1].argmax()) for w in windows]
        means = [self.coef[a:b].mean(axis=0) for a, b in pairwise([0, *cuts, len(self.coef)])]
        table = self._table(data, [0, *cuts], np.array(means))
        return table.assign(Probability=[math.nan, *(w.probability for w in windows)])

    def effect_of_shift(self, variable: int, start: int, stop: int, amount: float) -> Effect:
        """How ŷ moves when one variable rises by `amount` in groups start … stop − 1."""
        estimate = self._shift(variable, start, stop, amount)
        ends = interval(amount * self._draws.sums(variable, start, stop), self.level)
        return Effect(estimate, *ends.tolist())


def shown_windows(found: Evidence) -> list[Window]:
    """None where they would mislead.

    With no sign of a change, a window is little more than the prior. Many windows along a curve
    only cut it into lengths.
    """
    tile_a_curve = not found.stepwise and len(found.windows) > _MOST_ALONG_A_CURVE
    is_sound = found.any_change >= SIGN_FROM and found.settled and not tile_a_curve
    return found.windows if is_sound else []


def evidence(
    sample: Sample,
    loss: str = "quantile",
    tau: float = 0.5,
    level: float = 0.9,
    seed: int = 0,
    progress: Progress = silent,
) -> Evidence:
    quantile = Estimator(loss=loss, tau=tau).quantile
    checks.number("level", level, 0, 1, ends="()")
    rng = np.random.default_rng(checks.count("seed", seed, 0))
    with single_threaded():
        profiles, changes, error, stepwise = _posterior(
            sample, quantile, rng, progress, brief=False
        )
    lower, upper = profiles.bands(level)
    said = about_changes(sample, quantile) + [NOT_STEPS] * (not stepwise)
    if error > SETTLED_ERROR:
        said.append(
            "The sampling has not settled: several segmentations compete, and a probability may "
            f"be off by {min(2 * error, 1):.0%}. Do not rely on the places of changes."
        )
    progress(1.0)
    return Evidence(
        **vars(profiles.mean),
        probability=np.asarray(changes.sum(axis=0)) / changes.shape[0],
        any_change=float(holds_a_change(changes, 0, sample.g).mean()),
        windows=find_windows(changes, level),
        lower=lower,
        upper=upper,
        level=level,
        loss=loss,
        tau=quantile,
        stepwise=stepwise,
        sampling_error=error,
        warnings=tuple(said),
        _draws=profiles,
    )


def rough_profile(sample: Sample, tau: float, progress: Progress = silent) -> Profile:
    """The averaged profile from short chains: enough to predict with, at a third of the cost."""
    with single_threaded():
        return _posterior(sample, tau, np.random.default_rng(0), progress, brief=True)[0].mean


def _posterior(
    sample: Sample, tau: float | None, rng: np.random.Generator, progress: Progress, brief: bool
) -> tuple[ProfileDraws, sparse.csr_array, float, bool]:
    """The profiles, the changes, their sampling error, and whether steps beat a curve."""
    search = Search(JumpRegression(sample), tau).run(between(progress, 0.0, 0.1))
    draws, error = sample_posterior(search, rng, between(progress, 0.1, 0.95), brief)
    curve = Curve(search, draws) if search.regression.can_change else None
    if curve and curve.log_odds() > math.log(_CURVE_FROM):
        return ProfileDraws.of(search, curve.draws(rng)), draws.changes, error, False
    return ProfileDraws.of(search, draws), draws.changes, error, True
