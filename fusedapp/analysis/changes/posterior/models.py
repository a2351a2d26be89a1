"""The normal model that the chains sample: of the response itself, or of a stand-in for it."""

from dataclasses import replace

import numpy as np

from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.expanded import settled_expansion
from fusedapp.analysis.changes.posterior.sampling import Posterior, brief_profiles, sample_posterior
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.losses import Loss
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, between


def posterior_of(
    sample: Sample, loss: Loss, rng: np.random.Generator, progress: Progress
) -> Posterior:
    if not isinstance(loss, LikelihoodLoss):
        return sample_posterior(_working(sample, loss), loss, rng, progress)
    model, _ = settled_expansion(sample, loss, rng, between(progress, 0.0, 0.3))
    found = sample_posterior(model.working, loss, rng, between(progress, 0.3, 1.0))
    draws = model.restored(found.profiles, rng)
    return found._replace(profiles=replace(draws, mean=model.near.levelled(draws.mean)))


def mean_profile(
    sample: Sample, loss: Loss, rng: np.random.Generator, progress: Progress
) -> Profile:
    if not isinstance(loss, LikelihoodLoss):
        return brief_profiles(_working(sample, loss), loss, rng, progress).mean
    return settled_expansion(sample, loss, rng, progress, roughly=True)[1]


def _working(sample: Sample, loss: Loss) -> Working:
    return Working(Directions(JumpRegression(sample)), loss)
