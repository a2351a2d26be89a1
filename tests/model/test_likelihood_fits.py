"""Fits of counts and of a yes or no."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline
from sklearn.metrics import roc_auc_score

import fusedapp
from benchmarks.random_likelihoods import compare
from fusedapp import InputError
from fusedapp.data.sources.simulation import Scenario, simulate
from fusedapp.losses import Poisson

KINDS = {"poisson": "count", "logistic": "yes-no"}
EACH_LOSS = pytest.mark.parametrize("loss", KINDS)


def drawn(loss, seed=3, n=500, after=-0.5, **options):
    scenario = Scenario(n=n, g=10, p=2, segments=2, response_kind=KINDS[loss], **options)
    data = simulate(scenario, seed, np.repeat([[1.0, -1.0], [after, -after]], [4, 6], axis=0))
    return data.X, data.y, [4]


@EACH_LOSS
def test_awkward_problems_are_certified_and_never_worse_than_plain_cvxpy(loss):
    outcomes = [outcome for seed in [*range(12), 89] if (outcome := compare(seed, loss))]
    assert len(outcomes) >= 6
    assert all(outcome.certified for outcome in outcomes)
    assert max(outcome.excess or 0 for outcome in outcomes) <= 1e-6


@pytest.mark.parametrize(
    ("pieces", "coef", "deviance"),
    [
        (lambda t: [t], [[0.002992], [-0.000904], [-0.000245]], 6275.62),
        (
            lambda t: [np.maximum(t - 25, 0), np.maximum(10 - t, 0)],
            [[0.018161, -0.001599], [0.006685, 0.000996], [-0.003000, 0.000214]],
            6093.57,
        ),
    ],
    ids=["temp", "heat and cold"],
)
def test_chicago_is_as_rs_glm_has_it(shared, pieces, coef, deviance):
    data = fusedapp.read(shared / "data" / "chicago_nmmaps.csv", "temp", "death", lags=(0, 21))
    days = 21 + np.arange(data.n)
    knots = np.linspace(0, days[-1], 99)  # as ns(time, 98) places them, over the whole file
    spline = CubicSpline(knots, np.eye(99), bc_type="natural")(days)[:, 1:]
    weights = np.where(np.isin(np.arange(1, 22), [1, 6]), 0, np.inf)
    X, covariates = np.dstack(pieces(data.X)), np.hstack([spline, np.eye(7)[days % 7, 1:]])
    fit = fusedapp.fit(X, data.y, "poisson", covariates=covariates, weights=weights)
    assert fit.coef[[0, 1, 6]] == pytest.approx(np.array(coef), abs=5e-7)
    assert fit.objective == pytest.approx(deviance, abs=5e-3)


@EACH_LOSS
def test_cvxpy_gives_the_same_segments(loss):
    X, y, _ = drawn(loss, n=120)
    ours, theirs = (fusedapp.fit(X, y, loss, 0.1, solver=s) for s in ("native", "cvxpy"))
    assert (theirs.solver, theirs.change_points) == ("cvxpy", ours.change_points)
    assert theirs.objective == pytest.approx(ours.objective, rel=1e-8)


@EACH_LOSS
@pytest.mark.parametrize("lam", [None, "tuned"])
def test_the_adaptive_fit_finds_the_change_whatever_the_units(loss, lam):
    X, y, truth = drawn(loss)
    fit, other = (fusedapp.fit(unit * X, y, loss, lam, adaptive=True) for unit in (1, 1e4))
    assert fit.change_points == other.change_points == truth
    assert other.coef * 1e4 == pytest.approx(fit.coef, rel=1e-4)


@EACH_LOSS
def test_lam_max_is_where_the_first_change_is_born(loss):
    X, y, _ = drawn(loss)
    path = fusedapp.path(X, y, loss, lams=3)
    assert not path.at(path.lam_max).change_points
    assert path.at(0.99 * path.lam_max).change_points


@EACH_LOSS
def test_whole_weights_are_repeated_rows(loss):
    X, y, _ = drawn(loss, n=150)
    times = np.arange(150) % 3
    weighted = fusedapp.fit(X, y, loss, adaptive=True, sample_weight=times)
    repeated = fusedapp.fit(X.repeat(times, 0), y.repeat(times), loss, adaptive=True)
    assert weighted.coef == pytest.approx(repeated.coef, abs=1e-6)


def test_an_exposure_multiplies_the_mean():
    X, y, _ = drawn("poisson")
    exposure = np.linspace(1e3, 5e3, len(y))
    fit = fusedapp.fit(X, y, "poisson", exposure=exposure)
    assert fit.predict(X, exposure=exposure).sum() == pytest.approx(y.sum())
    assert fit.predict(X, exposure=exposure) == pytest.approx(exposure * fit.predict(X))
    model = fusedapp.FusedGroupRegressor("poisson").fit(X, y, exposure=exposure)
    assert model.predict(X, exposure) == pytest.approx(fit.predict(X, exposure=exposure))
    with pytest.raises(InputError, match="belongs to a count"):
        fusedapp.fit(X, y, exposure=exposure)
    with pytest.raises(InputError, match="must be above 0"):
        fusedapp.fit(X, y, "poisson", exposure=exposure - 1e3)


@pytest.mark.parametrize("labels", [("no", "yes"), (False, True), (1, 2), ("control", "case")])
def test_any_two_labels_are_a_yes_or_no(labels):
    X, y, _ = drawn("logistic")
    named, expected = pd.Series([labels[int(k)] for k in y]), fusedapp.fit(X, y, "logistic")
    model = fusedapp.FusedGroupRegressor("logistic").fit(X, named)
    for fit in (fusedapp.fit(X, named, "logistic"), model.fit_):
        assert fit.event == labels[1]
        assert np.array_equal(fit.coef, expected.coef)
    assert model.predict(X).mean() == pytest.approx(y.mean())
    assert model.score(X, named) > 0.1


@pytest.mark.parametrize(
    ("loss", "change", "words"),
    [
        ("poisson", lambda y: y - 1, "cannot be negative"),
        ("poisson", lambda y: y / 7, "as the exposure"),
        ("poisson", lambda y: 0 * y, "no events"),
        ("logistic", lambda y: 0 * y, "same outcome"),
        ("logistic", lambda y: ["maybe", *np.where(y, "yes", "no")[1:]], "has 3: .*maybe"),
        ("logistic", lambda y: [None, *np.where(y, "yes", "no")[1:]], "missing"),
    ],
)
def test_a_response_of_another_kind_is_refused_with_the_cure(loss, change, words):
    X, y, _ = drawn(loss)
    with pytest.raises(InputError, match=words):
        fusedapp.fit(X, change(y), loss)


@EACH_LOSS
def test_few_events_are_warned_of(loss):
    X, _, _ = drawn(loss)
    with pytest.warns(fusedapp.ReliabilityWarning, match="too few events .* is 5,"):
        fusedapp.fit(X, np.arange(500) < 5, loss, adaptive=True)


@EACH_LOSS
def test_a_level_with_no_events_is_named(loss):
    X, y, _ = drawn(loss)
    inside = np.arange(500) < 20
    for column, words in ((inside, "no events in the 20 .*“ward”"), (~inside, "“ward” predicts")):
        with pytest.raises(InputError, match=words):
            fusedapp.fit(X, y * ~inside, loss, covariates=pd.DataFrame({"ward": column}))


def test_separation_is_refused_and_its_cures_work():
    X, _, _ = drawn("logistic", n=60)
    by_level, by_one = X.sum(axis=(1, 2)) > 0, X[:, 3, 0] > 0
    with pytest.raises(InputError, match="sparse_lam"):
        fusedapp.fit(X, by_level, "logistic")
    with pytest.raises(InputError, match="cost nothing"):
        fusedapp.fit(X, by_one, "logistic", lam=0)
    assert fusedapp.fit(X, by_level, "logistic", sparse_lam=0.01).certified
    assert fusedapp.fit(X, by_one, "logistic", lam="tuned").change_points == [3, 4]


@EACH_LOSS
def test_a_fold_may_lack_a_levels_only_event(loss):
    X, y, _ = drawn(loss, n=200)
    inside = np.arange(200) % 20 == 0
    y = np.where(inside, np.arange(200) == 0, y)
    result = fusedapp.validate(X, y, loss=loss, covariates=inside)
    assert not result.uncertified
    assert all(np.isfinite(score.deviance) for score in result.scores.values())
    assert result.scores[f"fused_{loss}"].predicted[0] < 1e-6


def test_simulated_outcomes_have_the_mean_and_the_dispersion_asked_for():
    data = fusedapp.simulate(20_000, 2, 1, 1, response_kind="count", mean_count=20, dispersion=5)
    mean = np.exp(np.tensordot(data.X, data.truth))
    assert data.y.mean() == pytest.approx(20, rel=0.02)
    assert np.var(data.y - 20 * mean / mean.mean()) == pytest.approx(100, rel=0.06)
    data = fusedapp.simulate(20_000, 2, 1, 1, response_kind="yes-no", event_share=0.05)
    assert data.y.mean() == pytest.approx(0.05, rel=0.1)


def test_tuning_allows_for_overdispersion():
    for seed in range(5):
        X, y, _ = drawn("poisson", seed, after=1.0, mean_count=100, dispersion=40)
        assert not fusedapp.fit(X, y, "poisson", "tuned").change_points
    tuning = fusedapp.tune(X, y, loss="poisson", rule="bic")
    assert tuning.lam == tuning.lams[0]


@EACH_LOSS
def test_tuning_by_prediction_and_stability(loss):
    X, y, truth = drawn(loss, n=300)
    tuning = fusedapp.tune(X, y, loss=loss, folds=2)
    assert tuning.lam < tuning.lams[0] and not tuning.uncertified
    result = fusedapp.stability(X, y, loss=loss, adaptive=True, resamples=10)
    assert result.frequency.argmax() == truth[0]


def test_validation_gives_the_deviance_the_auc_and_the_calibration():
    X, y, _ = drawn("logistic")
    scores = fusedapp.validate(X, y, loss="logistic").scores
    best = scores["adaptive_logistic"]
    assert scores["constant"].auc == 0.5
    assert best.auc == pytest.approx(roc_auc_score(y, best.predicted), abs=0.02)
    assert best.gain > scores["one_segment"].gain
    predicted, observed, size = best.calibration
    assert (abs(observed - predicted) < 3 * np.sqrt(predicted * (1 - predicted) / size)).all()
    assert (observed @ size, len(size)) == (pytest.approx(y.sum()), 10)

    X, y, _ = drawn("poisson")
    score = fusedapp.validate(X, y, loss="poisson", exposure=np.full(500, 9)).scores["constant"]
    assert score.deviance == pytest.approx(Poisson().value(y, np.log(score.predicted)).mean())
    assert score.predicted[0] == pytest.approx(y[100:].mean())
    assert score.auc is None
