"""The losses of counts and of a yes or no, against calculus and other libraries."""

import numpy as np
import pytest
from sklearn.metrics import log_loss, mean_poisson_deviance

from fusedapp.losses import LOSSES, RESPONSE_KINDS, Logistic, Poisson
from fusedapp.outcomes import event_among

ETA = np.random.default_rng(0).normal(size=40)
CASES = {
    Poisson(): np.random.default_rng(1).poisson(1.5, 40).astype(float),
    Logistic(): np.arange(40) % 2.0,
}
EACH_LOSS = pytest.mark.parametrize(("loss", "y"), CASES.items(), ids=["poisson", "logistic"])


def test_every_other_loss_has_a_case():
    assert {loss.name for loss in CASES} == set(LOSSES) - set(RESPONSE_KINDS["number"])


def test_values_are_scikit_learns():
    (poisson, counts), (logistic, events) = CASES.items()
    expected = mean_poisson_deviance(counts, poisson.mean(ETA))
    assert poisson.value(counts, ETA).mean() == pytest.approx(expected)
    expected = 2 * log_loss(events, logistic.mean(ETA))
    assert logistic.value(events, ETA).mean() == pytest.approx(expected)


@EACH_LOSS
def test_the_score_and_the_curvature_are_slopes(loss, y):
    for function, slope in ((loss.value, loss.score), (loss.score, loss.curvature)):
        measured = (function(y, ETA + 1e-6) - function(y, ETA - 1e-6)) / 2e-6
        assert slope(y, ETA) == pytest.approx(-measured, abs=1e-6)


@EACH_LOSS
def test_fenchel_young_holds_and_is_tight_at_the_score(loss, y):
    def slack(u, multiple):
        return loss.value(y, ETA).sum() + loss.conjugate(y, u, multiple) + multiple * u @ ETA

    score = loss.score(y, ETA)
    assert loss.feasible_multiple(y, score) == 1
    assert slack(score, 1.0) == pytest.approx(0, abs=1e-10)
    for u in score * np.random.default_rng(1).lognormal(size=(50, len(y))):
        assert slack(u, loss.feasible_multiple(y, u)) > 0


@pytest.mark.parametrize("loss", CASES, ids=repr)
@pytest.mark.parametrize("y", [0.0, 1.0])
@pytest.mark.parametrize("u", [-3.0, -0.05, 0.05, 3.0])
def test_the_conjugate_is_the_supremum_as_far_as_that_is_finite(loss, y, u):
    y, etas = np.array([y]), np.linspace(-100, 100, 40_001)
    multiple = loss.feasible_multiple(y, np.array([u]))

    def supremum(multiple):
        return np.max(-multiple * u * etas - loss.value(y, etas))

    assert loss.conjugate(y, np.array([u]), multiple) == pytest.approx(supremum(multiple), abs=1e-4)
    assert multiple == 1 or supremum(multiple + 0.1) > supremum(multiple) + 0.4


@pytest.mark.parametrize(
    ("event", "other"),
    [
        ("Yes", "no"),
        (True, False),
        ("case", "control"),
        ("smoker", "non-smoker"),
        ("employed", "unemployed"),
        ("early", "not early"),
        ("term", "preterm"),
        (2, 1),
        (1, -1),
    ],
)
def test_the_event_is_the_label_that_says_so_or_else_the_later(event, other):
    assert event_among([event, other]) == event_among([other, event]) == event
