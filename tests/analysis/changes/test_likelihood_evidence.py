"""The evidence and detect, for counts and for yes or no."""

import numpy as np
import pytest
from scipy import special, stats

import fusedapp
from fusedapp.analysis.answer import answer
from fusedapp.analysis.effects import Verdict
from fusedapp.losses.overdispersion import count_quantiles, of_counts
from fusedapp.model.sample import Sample

X = np.random.default_rng(0).normal(size=(600, 10))
WINDOW = X[:, 3:6].sum(axis=1)
YEARS = np.random.default_rng(1).uniform(1, 9, len(X))


def counts(mean, dispersion, seed=2):
    return np.random.default_rng(seed).negative_binomial(mean / (dispersion - 1), 1 / dispersion)


def events(eta):
    return (np.random.default_rng(3).random(len(eta)) < special.expit(eta)).astype(float)


def assert_finds_the_window(found, size):
    (stretch,) = found.stretches
    assert stretch[:3] == (0, 3, 5)
    assert abs(stretch.estimate - 3 * size) < stretch.upper - stretch.lower < 1.5 * size


def test_overdispersed_counts_with_an_exposure_give_the_window_and_honest_predictions():
    mean = 5 * YEARS * np.exp(WINDOW / 4)
    y = counts(mean, 10)
    found = fusedapp.evidence(X, y, "poisson", exposure=YEARS)
    assert_finds_the_window(found, 0.25)
    assert found.tau is None and found.predict(X, exposure=YEARS).sum() == pytest.approx(y.sum())
    lower, upper = found._prediction_interval(X, exposure=YEARS)
    new = counts(mean, 10, seed=4)
    assert 0.87 < np.mean((lower <= new) & (new <= upper)) < 0.96
    assert fusedapp.detect(X, y, "poisson", exposure=YEARS).change_points == [3, 6]


def test_a_rare_event_keeps_its_label_and_gets_the_interval_of_its_probability():
    found = fusedapp.evidence(X, np.where(events(WINDOW - 4), "yes", "no"), "logistic")
    assert_finds_the_window(found, 1.0)
    (lower, upper), true = found._prediction_interval(X), special.expit(WINDOW - 4)
    assert found.event == "yes" and 0 < lower.min() < upper.max() < 1
    assert np.mean((lower <= true) & (true <= upper)) > 0.8


def test_a_strong_effect_does_not_pass_for_overdispersion():
    y = np.random.default_rng(2).poisson(np.exp(2 * WINDOW))
    assert_finds_the_window(fusedapp.evidence(X, y, "poisson"), 2.0)


def test_units_and_the_choice_of_event_change_nothing_else():
    y = events(WINDOW / 2 - 1)
    found, moved = (fusedapp.evidence(x, y, "logistic") for x in (X, 1000 * X + 1e5))
    assert 1000 * moved.coef == pytest.approx(found.coef, abs=1e-6)
    assert moved.predict(1000 * X + 1e5) == pytest.approx(found.predict(X), abs=1e-6)
    assert fusedapp.evidence(X, 1 - y, "logistic").coef == pytest.approx(-found.coef, abs=0.03)


def test_separation_leaves_the_evidence_sure_and_finite_and_detect_warns():
    y = WINDOW > 0
    found = fusedapp.evidence(X, y, "logistic")
    assert [stretch[1:3] for stretch in found.stretches] == [(3, 5)] and found.upper.max() < 30
    with pytest.warns(fusedapp.ReliabilityWarning, match="separation"):
        assert fusedapp.detect(X, y, "logistic").change_points == [3, 6]


@pytest.mark.parametrize("function", [fusedapp.evidence, fusedapp.detect])
def test_what_a_fit_refuses_is_refused(function):
    level = (np.arange(len(X)) % 10 == 0).astype(float)
    with pytest.raises(fusedapp.InputError, match="no events in the 60"):
        function(X, events(WINDOW) * (1 - level), "logistic", covariates=level[:, None])
    with pytest.raises(fusedapp.InputError, match="An exposure belongs to a count"):
        function(X, WINDOW, exposure=YEARS)


def test_copies_of_a_row_say_no_more_if_they_are_a_cluster():
    y, copies = events(X.sum(axis=1) / 3)[:150], np.arange(150).repeat(4)
    once = fusedapp.evidence(X[:150], y, "logistic", time_ordered=False)
    copied = fusedapp.evidence(X[copies], y[copies], "logistic", clusters=copies)
    widths = [np.ptp(found.effect_of_shift(0, 0, 10, 1.0)[1:]) for found in (once, copied)]
    assert 0.8 < widths[1] / widths[0] < 1.4


def test_the_answer_takes_its_loss_from_the_kind_and_is_checked_by_deviance():
    result = answer(Sample(X, events(WINDOW), response_kind="yes-no"), tau=0.9)
    assert result.evidence.loss == "logistic" and result.changes_save[0] > 0.1
    assert result.held_out.scores["evidence"].auc > 0.8


@pytest.mark.parametrize(("mean", "verdict"), [(50, Verdict.LITTLE), (0.03, Verdict.UNKNOWN)])
def test_no_effect_is_told_from_too_few_events(mean, verdict):
    y = counts(np.full(len(X), mean), 2)
    assert answer(Sample(X, y, response_kind="count"), 0.5).findings[0].verdict is verdict


def test_validation_and_stability_take_detect():
    y = counts(5 * np.exp(WINDOW / 3), 2)
    scores = fusedapp.validate(X, y, loss="poisson", folds=2).scores
    assert min(scores["evidence"].gain, scores["detect"].gain) > scores["one_segment"].gain
    found = fusedapp.stability(X, y, loss="poisson", use_detect=True, resamples=4)
    assert np.flatnonzero(found.frequency > 0.5).tolist() == [3, 6]


@pytest.mark.parametrize("power", [0, 1])
def test_how_the_variance_grows_is_found(power):
    mean = 25 * np.exp(WINDOW / 2)
    true = 1 + 39 * (mean / mean.mean()) ** power
    found = of_counts(counts(mean, true), mean, 0 * mean)
    assert found.power == power and found.at(mean) == pytest.approx(true, rel=0.4)


def test_the_quantiles_of_a_count_are_the_negative_binomials():
    mean, times = np.array([0.01, 0.5, 7, 100, 1e6]), np.array([2, 40, 1.5, 40, 3])
    shares = np.array([0.05, 0.95])
    expected = stats.nbinom(mean / (times - 1), 1 / times).ppf(shares[:, None])
    assert count_quantiles(shares, mean, times).tolist() == expected.tolist()
