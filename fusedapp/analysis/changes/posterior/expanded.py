"""The posterior under a likelihood: its stand-in and the chains take turns until they agree."""

from dataclasses import dataclass, replace

import numpy as np

from fusedapp.analysis.changes.expansion import Expansion
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.draws import ProfileDraws
from fusedapp.analysis.changes.posterior.known_noise import KnownNoise
from fusedapp.analysis.changes.posterior.sampling import brief_profiles
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.arrays import Floats
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.overdispersion import Overdispersion
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent

_MOST_TURNS = 16
_FURTHEST = 2.0  # that η may move at once, or be in doubt; a parabola holds no further
# When to stop: the root mean square move of η, that of ln noise, and the parabola's χ² of error.
_SMALL_MOVE, _SMALL_CHANGE, _SMALL_ERROR = 0.1, 0.05, 0.25
_WITHIN_DOUBT = 0.1  # a move whose square is this share of the doubt's is the chains' own noise
_DRAWS_FOR_DOUBT = 100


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
    """An expansion, ready for the chains."""

    def __init__(self, near: Expansion) -> None:
        directions = Directions(JumpRegression(near.stand_in))
        narrowing = (near.noise / near.yardstick) ** 2  # of the prior's variances
        directions.step_variance *= narrowing
        directions.level_variances *= narrowing
        self.near, self.working = near, KnownNoise(directions)

    def restored(self, found: ProfileDraws, rng: np.random.Generator) -> LinkedDraws:
        """The stand-in's draws, in the terms of the sample itself."""
        near, sample = self.near, self.near.sample
        to_columns = self.working.directions.extra.to_columns
        # Dependence blurs the intercept too, which shows in the interval of a probability.
        blur = rng.standard_normal((len(found.extra), to_columns.shape[1])) @ to_columns.T
        extra = found.extra.copy()
        extra[:, 1:] += blur * (self.working.extra_inflation - 1) ** 0.5
        coef, terms, intercept = found.mean.coef, found.mean.covariate_coef, 0.0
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
            loss=near.loss,
            overdispersion=near.overdispersion,
            yardstick=near.yardstick,
        )

    def moved_to(self, found: ProfileDraws) -> Expansion:
        near, sample = self.near, self.near.sample
        some = slice(None, None, -(-len(found.coef) // _DRAWS_FOR_DOUBT))
        moves = np.tensordot(found.coef[some] - found.mean.coef, sample.X, ((1, 2), (1, 2)))
        moves += found.extra[some, :1] + found.extra[some, 1:] @ sample.covariates.T
        return replace(
            near,
            eta=near.eta + np.clip(sample.eta(found.mean) - near.eta, -_FURTHEST, _FURTHEST),
            doubt=np.minimum(moves.std(axis=0), _FURTHEST),
            leverage=self.working.leverage,
        )


def settled_expansion(
    sample: Sample,
    loss: LikelihoodLoss,
    rng: np.random.Generator,
    progress: Progress,
    roughly: bool = False,
) -> tuple[Expanded, Profile]:
    """The last expansion, and the mean of its short chains."""
    near, before = Expansion.first(sample, loss), np.zeros(sample.n)
    for done in range(1, 1 + _MOST_TURNS):
        model = Expanded(near)
        found = model.restored(brief_profiles(model.working, loss, rng, silent), rng)
        better = model.moved_to(found)
        progress(done / (done + 2))
        if _agree(near, better, slack=2.0 if roughly else 1.0):
            break
        move = better.eta - near.eta
        if near.weights @ (move * before) < 0:  # it has overshot
            better = replace(better, eta=near.eta + move / 2, doubt=(near.doubt + better.doubt) / 2)
        near, before = better, move
    return model, model.near.levelled(found.mean)


def _agree(near: Expansion, better: Expansion, slack: float) -> bool:
    weights, squares = near.weights, ((better.eta - near.eta) / slack) ** 2
    is_exact = weights @ squares**2 / 4 <= _SMALL_ERROR
    is_exact &= np.average(squares, weights=weights) <= _SMALL_MOVE**2
    is_noise = weights @ squares <= _WITHIN_DOUBT * (weights @ better.doubt**2)
    change = abs(np.log(better.noise / near.noise)) / slack
    return bool((is_exact or is_noise) and change <= _SMALL_CHANGE)
