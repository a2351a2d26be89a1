"""How much a fit changes when the data are resampled."""

from dataclasses import dataclass

import numpy as np

from fusedapp.analysis.tuning.methods import Method
from fusedapp.arrays import Floats
from fusedapp.model import checks
from fusedapp.model.fit import Fit
from fusedapp.model.resampling import block_length, half_sample, resample
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Stability:
    """The bands are pointwise percentiles of the refits.

    They show how the estimate varies, not where the truth lies: the penalty pulls every refit
    the same way, and the bands move with it.
    """

    fit: Fit  # on all the data
    frequency: Floats  # (g,) the share of resamples with a change at j; 0 at j = 0
    lower: Floats  # (g, p)
    upper: Floats  # (g, p)
    level: float
    resamples: int
    block: int
    uncertified: int  # refits that could not be proved optimal

    def __repr__(self) -> str:
        commonest = [j for j in np.argsort(-self.frequency)[:5] if self.frequency[j]]
        changes = ", ".join(f"{j} ({self.frequency[j]:.0%})" for j in commonest) or "none"
        return f"<Stability over {self.resamples} resamples; commonest changes: {changes}>"


def stability(
    sample: Sample,
    method: Method,
    resamples: int,
    block: int | None = None,
    level: float = 0.9,
    seed: int = 0,
    progress: Progress = silent,
    halves: bool = False,
) -> Stability:
    """Each resample refits everything, pilot and scaling included.

    A search takes a repeated row for a second witness, so it must be given `halves`.
    """
    block = block_length(sample.order) if block is None else block
    draw = half_sample if halves else resample
    checks.count("resamples", resamples, 2)
    checks.number("block", checks.count("block", block, 1), 1, sample.order.units, ends="[]")
    checks.number("level", level, 0, 1, ends="()")
    rng = np.random.default_rng(checks.count("seed", seed, 0))
    coefs = np.empty((resamples, sample.g, sample.p))
    frequency, uncertified = np.zeros(sample.g), 0
    for done in range(resamples):
        refit = method(sample.rows(draw(sample.order, block, rng)))
        coefs[done] = refit.coef
        frequency[refit.change_points] += 1
        uncertified += not refit.certified
        progress((done + 1) / resamples)
    lower, upper = np.quantile(coefs, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return Stability(
        fit=method(sample),
        frequency=frequency / resamples,
        lower=lower,
        upper=upper,
        level=level,
        resamples=resamples,
        block=block,
        uncertified=uncertified,
    )
