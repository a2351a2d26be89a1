import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.checks.validation import validate
from fusedapp.model.resampling import folds_of, half_sample, resample, standard_error
from fusedapp.model.rows import Rows
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

SITES = np.tile(np.arange(20), 3)  # three sites, one after another, that share twenty dates


def test_folds_and_blocks():
    for ordered in (True, False):
        held = [rows for _, rows in folds_of(Rows(23, ordered), 5, 0)]
        assert sorted(np.concatenate(held)) == list(range(23))
        assert all((np.diff(rows) == 1).all() for rows in held) == ordered
    blocks = resample(Rows(28), 7, np.random.default_rng(0)).reshape(4, 7)
    assert (np.diff(blocks) % 28 == 1).all()
    with pytest.raises(ValueError, match="at least 5 observations"):
        folds_of(Rows(3), 5, 0)


@pytest.mark.parametrize("ordered", [True, False])
def test_a_cluster_is_never_split(ordered):
    rows, rng = Rows(60, ordered, SITES), np.random.default_rng(0)
    for training, held in folds_of(rows, 5, 0):
        assert len(held) == 12
        assert not set(SITES[training]) & set(SITES[held])
    for draw in (resample, half_sample):
        times = np.bincount(draw(rows, 3, rng), minlength=60).reshape(3, 20)
        assert (times == times[0]).all()


def test_a_half_sample_repeats_nothing_and_favours_no_row():
    rng = np.random.default_rng(0)
    halves = np.array([half_sample(Rows(40), 7, rng) for _ in range(2000)])
    assert halves.shape == (2000, 20)
    assert (np.diff(halves) > 0).all()
    assert np.bincount(halves.ravel()) / 2000 == pytest.approx(0.5, abs=0.05)


def test_copies_of_a_row_do_not_shrink_a_standard_error():
    values = np.random.default_rng(0).normal(size=20)
    plain = values.std(ddof=1) / 20**0.5
    assert standard_error(values, Rows(20, False)) == pytest.approx(plain)
    assert standard_error(values[SITES], Rows(60, False, SITES)) == pytest.approx(plain)


def test_clusters_stop_copies_from_leaking_across_folds():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20, 30))[SITES], rng.normal(size=20)[SITES]
    names = [f"day {day}" for day in SITES]

    def gain(**options):
        return fusedapp.validate(X, y, time_ordered=False, **options).scores["fused_ls"].gain

    assert gain(clusters=names) < 0.1 < 0.5 < gain()
    assert fusedapp.tune(X, y, clusters=names).score.min() > 5 * fusedapp.tune(X, y).score.min()
    assert fusedapp.stability(X, y, resamples=2, clusters=names).block == 3


@pytest.mark.parametrize(
    ("clusters", "words"),
    [([1, 2], r"shape \(120,\)"), ([None] * 120, "missing labels"), ([{}] * 120, "labels such as")],
)
def test_bad_clusters(steps, clusters, words):
    with pytest.raises(fusedapp.InputError, match=words):
        fusedapp.detect(*steps, clusters=clusters)


def test_a_trend_is_not_held_out_whole():
    """Else the covariates alone predict so badly that pure noise seems to beat them."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=1500)})
    season = np.sin(np.arange(1500) / 58)
    frame["x"], frame["y"] = 3 * season + rng.normal(size=(2, 1500))
    data = fusedapp.from_frame(frame, "x", "y", lags=(0, 3), covariates="trend")
    scores = validate(Sample.of(data), Settings(), ["fused_quantile"]).scores
    assert scores["covariates"].rmse < 1.1
    assert abs(scores["fused_quantile"].gain) < 0.01
    order, weekend = Sample.of(data).order, (np.arange(data.n) % 7 < 2)[:, None] * 1.0
    assert all(np.ptp(held) == len(held) - 1 for _, held in folds_of(order, 5, 0, weekend))
