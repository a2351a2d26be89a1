"""Quick, seeded versions of benchmarks.trust."""

import numpy as np
import pytest

import fusedapp
from benchmarks.trust.planting import CLUSTER_SIZE, errors, plant, steps
from fusedapp.analysis.changes.posterior import sampling
from fusedapp.model.fit import change_points
from tests.analysis.changes.rates import holds_in

pytestmark = pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    monkeypatch.setattr(sampling, "_WARM_UP", 6)
    monkeypatch.setattr(sampling, "_STAGE", 60)
    monkeypatch.setattr(sampling, "_MOST_DOUBLINGS", 0)


@pytest.mark.parametrize(
    ("n", "law", "tau"),
    [(60, "t(4)", 0.05), (200, "skewed", 0.95), (200, "AR(0.8)", 0.5), (200, "clusters", 0.5)],
)
def test_no_change_raises_few_alarms_and_a_clear_one_is_found(air, n, law, tau):
    clusters = np.arange(n) // CLUSTER_SIZE if law == "clusters" else None
    X = air.X[:n] if clusters is None else air.X[clusters * CLUSTER_SIZE]

    def alarms(changes, seed):
        rng = np.random.default_rng(seed)
        y = plant(X, steps(24, 2, changes, rng), 0.9, law, tau, rng).y
        options = {"tau": tau, "clusters": clusters}
        found = fusedapp.evidence(X, y, **options), fusedapp.detect(X, y, **options)
        return found[0].any_change > 0.9, bool(found[1].change_points)

    assert holds_in(18, 20, lambda seed: not any(alarms(0, seed)))
    assert holds_in(4, 5, lambda seed: all(alarms(2, seed)))


@pytest.mark.parametrize(("law", "tau"), [("t(4)", 0.05), ("AR(0.8)", 0.5), ("clusters", None)])
def test_no_effect_seldom_gets_a_stretch(air, law, tau):
    clusters = np.arange(60) // CLUSTER_SIZE if law == "clusters" else None
    X = air.X[:60] if clusters is None else air.X[clusters * CLUSTER_SIZE]
    options = {"tau": tau} if tau else {"loss": "squared"}
    responses = (errors(law, 60, np.random.default_rng(seed)) for seed in range(10))
    named = [fusedapp.evidence(X, y, clusters=clusters, **options).stretches for y in responses]
    assert sum(map(bool, named)) <= 1


def test_planted_steps_are_as_likely_as_stated_and_inside_their_bands(air):
    stated, true, windows, covered = [], [], [], []
    for seed in range(60):
        rng, tau = np.random.default_rng(seed), (0.5, 0.9)[seed % 2]
        law = ("t(4)", "AR(0.5)", "skewed")[seed % 3]
        planted = plant(air.X, steps(24, 2, 2, rng), 0.4, law, tau, rng)
        found = fusedapp.evidence(air.X, planted.y, tau=tau)
        is_change = np.isin(np.arange(24), change_points(planted.coef))
        stated += found.probability.tolist()
        true += is_change.tolist()
        windows += [is_change[a : b + 1].any() for a, b, p in found.windows if p >= 0.85]
        covered.append(np.mean((found.lower <= planted.coef) & (planted.coef <= found.upper)))
    bins = np.digitize(stated, [0.1, 0.3])
    observed = np.bincount(bins, true) / np.bincount(bins)
    assert observed == pytest.approx(np.bincount(bins, stated) / np.bincount(bins), abs=0.1)
    assert len(windows) >= 50
    assert np.mean(windows) >= 0.85
    assert 0.85 <= np.mean(covered) <= 0.95
