"""The normal model that the chains sample: of the response itself, or of a stand-in for it."""

from dataclasses import dataclass, replace

import numpy as np

from fusedapp.analysis.changes.expansion import Expansion
from fusedapp.analysis.changes.posterior.beliefs import STYLES
from fusedapp.analysis.changes.posterior.chains import Chains, Draws
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.draws import ProfileDraws
from fusedapp.analysis.changes.posterior.known_noise import KnownNoise
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.overdispersion import Overdispersion
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent

_MOST_EXPANSIONS, _ROUNDS = 16, 24
_FURTHEST = 2.0  # that η may move at once, or be in doubt; a parabola holds no further
# When to stop: the root mean square move of η and of ln weight, and the parabola's χ² of error.
_SMALL_MOVE, _SMALL_ERROR = 0.1, 0.25
_WITHIN_DOUBT = 0.1  # a move whose square is this share of the doubt's is the chains' own noise


class Direct:
    working: Working

    def __init__(self, sample: Sample, loss: Loss) -> None:
        self.directions, self._loss = Directions(JumpRegression(sample)), loss
        self.working = Working(self.directions, loss)

    def profiles(self, draws: Draws, rng: np.random.Generator) -> ProfileDraws:
        return ProfileDraws.of(self.directions, self.working, draws, self._loss, rng)


@dataclass(frozen=True)
class LinkedDraws(ProfileDraws):
    """On the scale of η. Its `errors` are 0, since the law gives those."""

    loss: LikelihoodLoss
    overdispersion: Overdispersion
    yardstick: float

    def around(self, eta: Floats, X: Floats, covariates: Floats, level: float) -> Floats:
        ends = super().around(eta, X, covariates, level)
        return self.loss.prediction_interval(ends, level, self.overdispersion)

    def spread(self, of_response: float, of_effects: float) -> float:
        return float(np.hypot(self.yardstick, of_effects))


class Expanded:
    def __init__(self, expansion: Expansion) -> None:
        self.expansion = expansion
        self.directions = Directions(JumpRegression(expansion.stand_in))
        narrowing = (expansion.noise / expansion.yardstick) ** 2  # of the prior's variances
        self.directions.step_variance *= narrowing
        self.directions.level_variances *= narrowing
        self.working = KnownNoise(self.directions)

    def profiles(self, draws: Draws, rng: np.random.Generator) -> LinkedDraws:
        near, sample, loss = self.expansion, self.expansion.sample, self.expansion.loss
        draws = draws._replace(noise=draws.noise * self.working.extra_inflation**0.5)
        found = ProfileDraws.of(self.directions, self.working, draws, loss, rng)
        coef, terms, extra = found.mean.coef, found.mean.covariate_coef, found.extra
        intercept = 0.0
        if sample.intercept:  # the stand-in's is at the centre of the data
            intercept, terms, extra = terms[0], terms[1:], extra[:, 1:]
            intercept -= near.centres @ np.concatenate([coef.ravel(), terms])
            moves = np.hstack([(found.coef - coef).reshape(len(extra), -1), extra[:, 1:]])
            extra[:, 0] -= moves @ near.centres
        mean = Profile(
            coef=coef, intercept=float(intercept), covariate_coef=terms, _columns=sample.columns
        )
        restored = replace(found, mean=mean, extra=extra, errors=0 * found.errors)
        return LinkedDraws(
            **vars(restored),
            loss=loss,
            overdispersion=near.overdispersion,
            yardstick=near.yardstick,
        )

    def improved(self, rng: np.random.Generator) -> Expansion:
        """About the posterior that short chains find."""
        near, sample = self.expansion, self.expansion.sample
        chains = Chains(self.directions, self.working, STYLES, rng)
        chains.warm_up(silent)
        found = self.profiles(chains.run(_ROUNDS, 1, silent), rng)
        moves = np.tensordot(found.coef - found.mean.coef, sample.X, ((1, 2), (1, 2)))
        moves += found.extra[:, :1] + found.extra[:, 1:] @ sample.covariates.T
        return replace(
            near,
            eta=near.eta + np.clip(sample.eta(found.mean) - near.eta, -_FURTHEST, _FURTHEST),
            doubt=np.minimum(moves.std(axis=0), _FURTHEST),
            leverage=self.working.leverage,
        )


def normal_model(
    sample: Sample, loss: Loss, rng: np.random.Generator, progress: Progress
) -> Direct | Expanded:
    if isinstance(loss, LikelihoodLoss):
        return settled_expansion(sample, loss, rng, progress)
    return Direct(sample, loss)


def settled_expansion(
    sample: Sample, loss: LikelihoodLoss, rng: np.random.Generator, progress: Progress
) -> Expanded:
    """From no effect at all, the expansion and the posterior take turns until they agree."""
    nothing = np.zeros(sample.n)
    eta = sample.eta(sample.without_effect(loss.name))
    model, before = Expanded(Expansion(sample, loss, eta, nothing, nothing)), nothing
    for done in range(1, _MOST_EXPANSIONS):
        near, better = model.expansion, model.improved(rng)
        progress(done / (done + 2))
        if _agree(near, better):
            break
        move = better.eta - near.eta
        if near.weights @ (move * before) < 0:  # it has overshot
            better = replace(better, eta=near.eta + move / 2, doubt=(near.doubt + better.doubt) / 2)
        model, before = Expanded(better), move
    return model


def _agree(near: Expansion, better: Expansion) -> bool:
    weights, squares = near.weights, (better.eta - near.eta) ** 2
    is_exact = weights @ squares**2 / 4 <= _SMALL_ERROR
    is_exact &= np.average(squares, weights=weights) <= _SMALL_MOVE**2
    is_noise = weights @ squares <= _WITHIN_DOUBT * (weights @ better.doubt**2)
    return bool(
        (is_exact or is_noise) and abs(np.log(better.noise / near.noise)) <= _SMALL_MOVE / 2
    )
