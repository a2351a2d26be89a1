import numpy as np
import pytest

import fusedapp
from fusedapp.analysis.checks.accuracy import accuracy
from fusedapp.words import findings
from fusedapp.words.assumptions import check_assumptions


def test_cross_validation_equals_a_loop_that_refits_everything(steps):
    X, y = steps
    options = {"loss": "quantile", "adaptive": True, "standardize": True, "tau": 0.3}
    tuning = fusedapp.tune(X, y, folds=3, **options)
    by_fold = []
    for held in np.array_split(np.arange(120), 3):
        fit = fusedapp.fit(np.delete(X, held, 0), np.delete(y, held), lam=tuning.lams[9], **options)
        residuals = y[held] - fit.predict(X[held])
        by_fold.append(np.mean(residuals * (0.3 - (residuals < 0))))
    assert tuning.score[9] == pytest.approx(np.mean(by_fold), rel=1e-5)
    assert tuning.standard_error[9] == pytest.approx(np.std(by_fold, ddof=1) / 3**0.5, rel=1e-3)
    best = tuning.score.argmin()
    within = tuning.score <= tuning.score[best] + tuning.standard_error[best]
    assert (tuning.lam_min, tuning.lam_1se) == (tuning.lams[best], tuning.lams[within].max())


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("rule", ["cv-1se", "bic"])
def test_the_strict_rules_find_the_true_changes(steps, loss, rule):
    lam = fusedapp.tune(*steps, rule=rule, loss=loss, adaptive=True).lam
    assert fusedapp.fit(*steps, loss, lam, adaptive=True).change_points == [4, 8]


def test_auto_is_the_cross_validated_minimum(steps):
    plain = fusedapp.fit(*steps, lam="auto")
    assert plain.lam == fusedapp.tune(*steps).lam_min
    assert fusedapp.fit(*steps, lam="auto", adaptive=True, pilot_lam="auto").pilot.lam == plain.lam


def test_stability_on_the_air_data_is_near_the_reference(air, shared):
    result = fusedapp.stability(air.X, air.y, loss="quantile", adaptive=True, intercept=False)
    assert result.block == 7
    # Both are means of 200 draws: 0.12 is about three standard errors of their difference.
    assert result.frequency[[14, 21, 8, 19]] == pytest.approx([0.84, 0.80, 0.52, 0.52], abs=0.12)
    assert (result.lower <= result.upper).all()


def test_stability_is_seeded_and_can_be_abandoned(steps):
    def run(**options):
        return fusedapp.stability(*steps, resamples=10, **options)

    assert np.array_equal(run(seed=1).lower, run(seed=1).lower)
    assert not np.array_equal(run(seed=1).lower, run(seed=2).lower)
    assert run(use_detect=True).frequency[[4, 8]].tolist() == [1, 1]
    shares = []

    def stop_early(share):
        shares.append(share)
        if share >= 0.3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        run(progress=stop_early)
    assert shares == [0.1, 0.2, 0.3]


def test_held_out_errors_on_the_air_data_match_the_reference(air, shared):
    result = fusedapp.validate(air.X, air.y)
    expected = {
        "constant": 8.32,
        "fused_ls": 8.02,
        "adaptive_ls": 7.82,
        "fused_quantile": 7.79,
        "adaptive_quantile": 7.62,
    }
    assert {name: result.scores[name].mae for name in expected} == pytest.approx(
        expected, abs=0.006
    )
    assert "barely beats a constant" in findings.verdict(air, result, "adaptive_quantile")
    high = fusedapp.validate(air.X, air.y, tau=0.9).scores["adaptive_quantile"]
    assert high.coverage == pytest.approx(0.9, abs=0.06)


def test_covariates_get_no_credit_for_the_predictors(steps):
    rng = np.random.default_rng(0)
    z = rng.normal(size=120)
    result = fusedapp.validate(steps[0], 10 * z + rng.normal(size=120), covariates=z)
    assert result.baseline == "covariates"
    assert result.scores["adaptive_quantile"].gain < 0.1
    assert result.scores["constant"].gain < -1


def test_across_quantiles(steps):
    fits = fusedapp.across_quantiles(*steps, adaptive=True, lam=0.02)
    assert [fit.tau for fit in fits.values()] == list(fits) == [k / 10 for k in range(1, 10)]
    assert fits[0.1].intercept < fits[0.5].intercept < fits[0.9].intercept


def test_accuracy_measures(steps):
    X, y = steps
    fit = fusedapp.detect(X, y)
    truth = np.repeat([[1.0, 1], [2, 2], [3, 3], [4, 4]], [2, 2, 2, 6], axis=0)
    score = accuracy(fit, X, y, truth)
    assert (score.found, score.missed, score.false) == ([4], [2, 6], [8])
    assert (score.recovery, score.overestimation, score.exact) == (1 / 3, 2 / 3, False)


def test_assumptions_are_checked():
    def holds(**options):
        data = fusedapp.simulate(**{"n": 400, "errors": "normal"} | options)
        residuals = data.y - np.einsum("ngp,gp->n", data.X, data.truth)
        return [check.holds for check in check_assumptions(data, residuals)]

    assert holds() == [True, True, True]
    assert holds(n=30)[:2] == [False, False]
    assert holds(correlation=0.99) == [True, False, True]
    assert holds(errors="cauchy") == [True, True, False]


def test_the_simulator():
    figure_1 = fusedapp.simulate()
    assert figure_1.X.shape == (80, 20, 3)
    assert figure_1.truth[[14, 15]].tolist() == [[1, 2, 3], [1.5, 1, 5]]
    data = fusedapp.simulate(4000, 10, 2, 4, errors="skewed", correlation=0.9, jump=2, noise=3)
    jumps = np.abs(np.diff(data.truth, axis=0))
    assert np.count_nonzero(jumps) == 6
    assert ((jumps == 0) | ((jumps >= 1) & (jumps <= 4))).all()
    assert np.corrcoef(data.X[:, 6, 0], data.X[:, 7, 0])[0, 1] == pytest.approx(0.9, abs=0.02)
    errors = data.y - np.einsum("ngp,gp->n", data.X, data.truth)
    assert abs(np.median(errors)) < 0.2 < errors.mean()
    with pytest.raises(ValueError, match="do not fit in 3 groups"):
        fusedapp.simulate(g=3, segments=5)
