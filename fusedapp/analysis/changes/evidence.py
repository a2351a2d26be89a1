"""The posterior over profiles, and all that is averaged over it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fusedapp.analysis.changes.posterior.draws import ProfileDraws, interval
from fusedapp.analysis.changes.posterior.models import mean_profile, posterior_of
from fusedapp.analysis.changes.posterior.sampling import SETTLED_ERROR
from fusedapp.analysis.changes.stretches import Stretch, find_stretches
from fusedapp.analysis.changes.windows import Window, find_windows
from fusedapp.analysis.doubts.cautions import about_segments
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.losses import Loss
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.profile import LossProfile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, between, silent
from fusedapp.solvers.blas import single_threaded

if TYPE_CHECKING:
    import pandas as pd

# Before any data, some change has a probability of 0.7. So less than 0.8 is no sign of one.
SIGN_FROM = 0.8
_MOST_ALONG_A_CURVE = 6  # windows
_CURVE_FROM = 5 / 6  # the probability, at which a curve is five times as likely as steps
NOT_STEPS = (
    "Steps describe these data badly: a curve fits them better. The profile, its bands and its "
    "stretches allow for that. Read a probable change as a place where the effect moves, and not "
    "as a jump."
)


class Effect(NamedTuple):
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(LossProfile):
    """What the data say, averaged over all segmentations, as `evidence` returns it.

    For a count or a yes or no, effects are logs of relative risks or of odds ratios.

    Attributes
    ----------
    stretches : list of (variable, first, last, estimate, lower, upper)
        A sure sign from group `first` to `last`, and the sum of β there. `variable` is an index.
    coef, lower, upper : arrays of shape (g, p)
        The mean of β, and its pointwise band at `level`.
    positive, negative : arrays of shape (g, p)
        The probability of each sign. The rest is that of no effect.
    probability : array of shape (g,)
        Of a change at each group, from the one before.
    any_change : float
        The probability of some change. Before any data it is 0.7.
    windows : list of (first, last, probability)
        Runs of groups that probably hold a change, with `last` included.
    intercept, covariate_coef, loss, tau, event
        As on a Fit.
    stepwise : bool
        False if a curve fits better than steps.
    sampling_error : float
        The largest standard error of a probability.
    warnings : tuple of str
        Why the result may be less sure than it looks.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> found = fusedapp.evidence(data)
    >>> [(window.first, window.last) for window in found.windows]
    [(9, 9)]
    >>> round(float(found.coef[0, 0])), bool(found.positive[0, 0] > 0.99)
    (2, True)
    """

    probability: Floats = field(repr=False)
    any_change: float
    windows: list[Window]
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    positive: Floats = field(repr=False)
    negative: Floats = field(repr=False)
    stretches: list[Stretch]
    level: float
    stepwise: bool
    sampling_error: float
    warnings: tuple[str, ...]
    _draws: ProfileDraws = field(repr=False)

    def __repr__(self) -> str:
        windows = [
            f"at {first} ({chance:.2f})" if first == last else f"in {first}..{last} ({chance:.2f})"
            for first, last, chance in shown_windows(self)
        ]
        parameters = self._loss.parameters
        parts = [
            " ".join(f"at {name}={value:g}" for name, value in parameters.items()) or "of the mean",
            f"some change {self.any_change:.2f}",
            ", ".join([*windows[:6], "..."] if len(windows) > 6 else windows),
            "see .warnings" if self.warnings else "",
        ]
        return f"<Evidence {'; '.join(filter(None, parts))}>"

    @property
    def settled(self) -> bool:
        """The sampling error is small enough to rely on the places of changes."""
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
        sums = self._draws.coef[:, start:stop, variable].sum(axis=1)
        return Effect(estimate, *interval(amount * sums, self.level).tolist())

    def _cumulative(self, variable: int) -> tuple[Floats, Floats, Floats]:
        """The running sum of one variable's β along the groups, and its interval, each (g,)."""
        lower, upper = interval(self._draws.coef[:, :, variable].cumsum(axis=1), self.level)
        return self.coef[:, variable].cumsum(), lower, upper

    def _prediction_interval(
        self, X: Any, covariates: Any = None, exposure: Any = None
    ) -> tuple[Floats, Floats]:
        """For new observations, each (m,): the coefficients' uncertainty, and the errors' own.

        For a yes or no it is the interval of the probability.
        """
        X, covariates = self._matched(X, covariates)
        eta = self._exposed_eta(X, covariates, exposure)
        lower, upper = self._draws.around(eta, X, covariates, self.level)
        return lower, upper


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
    loss_function = Estimator(loss=loss, tau=tau).loss_function
    checks.number("level", level, 0, 1, ends="()")
    rng = np.random.default_rng(checks.count("seed", seed, 0))
    with single_threaded():
        profiles, changes, any_change, curved, error = posterior_of(
            sample, loss_function, rng, between(progress, 0.0, 0.95)
        )
    lower, upper = interval(profiles.coef, level)
    positive, negative = ((sign * profiles.coef > 0).mean(axis=0) for sign in (1, -1))
    stepwise = curved < _CURVE_FROM
    said = about_segments(sample, loss_function)
    if not stepwise:
        said.append(NOT_STEPS)
    if error > SETTLED_ERROR:
        said.append(
            "The sampling has not settled: several segmentations compete, and a probability may "
            f"be off by {min(2 * error, 1):.0%}. Do not rely on the places of changes."
        )
    progress(1.0)
    return Evidence(
        **vars(profiles.mean),
        probability=np.asarray(changes.sum(axis=0)) / changes.shape[0],
        any_change=any_change,
        windows=find_windows(changes, level),
        lower=lower,
        upper=upper,
        positive=positive,
        negative=negative,
        stretches=find_stretches(profiles, level),
        level=level,
        loss=loss,
        tau=loss_function.parameters.get("tau"),
        event=sample.event,
        stepwise=stepwise,
        sampling_error=error,
        warnings=tuple(said),
        _draws=profiles,
    )


def rough_profile(sample: Sample, loss: Loss, progress: Progress = silent) -> LossProfile:
    """The averaged profile from short chains: enough to predict with, at a fraction of the cost."""
    with single_threaded():
        mean = mean_profile(sample, loss, np.random.default_rng(0), progress)
    return LossProfile(**vars(mean), loss=loss.name, tau=loss.parameters.get("tau"))
