"""Each loss against calculus, simulation and other libraries."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.metrics import mean_pinball_loss, mean_squared_error

import fusedapp
from fusedapp.losses import LOSSES, RESPONSE_KINDS, Quantile, Squared, loss_named
from fusedapp.model.settings import Settings

CASES = [Squared(), Quantile(0.5), Quantile(0.1), Quantile(0.8)]
EACH_LOSS = pytest.mark.parametrize("loss", CASES, ids=repr)


@pytest.fixture
def rows():
    """y, η"""
    return np.random.default_rng(0).normal(3, 2, size=(2, 40))


def test_every_loss_of_a_number_has_a_case():
    assert {loss.name for loss in CASES} == set(RESPONSE_KINDS["number"])


def test_values_are_scikit_learns(rows):
    assert Squared().value(*rows).mean() == pytest.approx(mean_squared_error(*rows))
    assert Quantile(0.8).value(*rows).mean() == pytest.approx(mean_pinball_loss(*rows, alpha=0.8))


@EACH_LOSS
def test_the_total_and_scaled_rows_add_up_the_values(loss, rows):
    y, eta = rows
    weights = np.linspace(0.1, 5, len(y))
    weighted = loss.total(loss.row_factors(weights) * (y - eta))
    assert weighted == pytest.approx(weights @ loss.value(y, eta))


@EACH_LOSS
def test_the_score_is_minus_the_slope(loss, rows):
    y, eta = rows
    slope = (loss.value(y, eta + 1e-6) - loss.value(y, eta - 1e-6)) / 2e-6
    assert loss.score(y, eta) == pytest.approx(-slope, abs=1e-6)


@EACH_LOSS
def test_fenchel_young_holds_and_is_tight_at_the_score(loss, rows):
    y, eta = rows

    def slack(u, multiple):
        return loss.value(y, eta).sum() + loss.conjugate(y, u, multiple) + multiple * u @ eta

    score = loss.score(y, eta)
    assert loss.feasible_multiple(y, score) == 1
    assert slack(score, 1.0) == pytest.approx(0, abs=1e-10)
    for u in score + np.random.default_rng(1).normal(size=(50, len(y))) / 10:
        assert slack(u, loss.feasible_multiple(y, u)) > 0


@EACH_LOSS
@pytest.mark.parametrize("u", [-3.0, -0.05, 0.05, 3.0])
def test_the_conjugate_is_the_supremum_as_far_as_that_is_finite(loss, u):
    y, etas = np.array([1.5]), np.linspace(-500, 500, 100_001)
    multiple = loss.feasible_multiple(y, np.array([u]))

    def supremum(multiple):
        return np.max(-multiple * u * etas - loss.value(y, etas))

    assert loss.conjugate(y, np.array([u]), multiple) == pytest.approx(supremum(multiple), abs=1e-4)
    assert multiple == 1 or supremum(1.01 * multiple) > supremum(multiple) + 0.4


@pytest.mark.parametrize(
    ("loss", "law"), [(Squared(), stats.norm), (Quantile(0.8), stats.laplace_asymmetric(2))]
)
def test_deviances_differ_as_likelihoods_do(loss, law, rows):
    y, eta = rows

    def least(residuals):
        return optimize.minimize_scalar(
            lambda s: -2 * (law.logpdf(residuals / np.exp(s)) - s).sum()
        ).fun

    difference = loss.deviance(y, eta) - loss.deviance(y, eta / 2)
    assert difference == pytest.approx(least(y - eta) - least(y - eta / 2))
    times = np.arange(len(y)) % 3 + 1
    repeated = loss.deviance(y.repeat(times), eta.repeat(times))
    assert loss.deviance(y, eta, times.astype(float)) == pytest.approx(repeated)


def test_a_loss_takes_only_its_own_parameters():
    assert loss_named("squared", 0.9) == loss_named("squared", None) == Squared()
    assert loss_named("quantile", 0.9) == Quantile(0.9) != Quantile(0.5)


def test_an_unknown_estimator_is_not_taken_for_a_quantile():
    with pytest.raises(fusedapp.InputError, match="must be one of 'fused_ls'"):
        Settings().shape("fused_other")


def test_listing_a_class_is_enough_for_its_check_mean_words_and_cautions(steps, monkeypatch):
    @dataclass(frozen=True)
    class Logs(Squared):
        name, suffix, title = "logs", "logs", "squares of logs"

        def check(self, y):
            if y.max() > 700:
                raise fusedapp.InputError("Take logs first.")

        def mean(self, eta):
            return np.exp(eta)

        def cautions(self, y):
            return ["These are logs."]

    monkeypatch.setitem(LOSSES, "logs", Logs)
    X, y = steps
    fit = fusedapp.fit(X, y, "logs", lam="tuned")
    assert repr(fit).startswith("<Fit: fused squares of logs, lam=")
    assert fit.predict(X) == pytest.approx(np.exp(fusedapp.fit(X, y, lam="tuned").predict(X)))
    with pytest.raises(fusedapp.InputError, match="Take logs first"):
        fusedapp.fit(X, y + 1000, "logs")
    with pytest.warns(fusedapp.ReliabilityWarning, match="These are logs"):
        fusedapp.detect(X, y, "logs")
