"""Variables that bend: their pieces, where they are chosen, and the curve that they give."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import fusedapp
from fusedapp import InputError, from_frame
from fusedapp.analysis.answer import answer
from fusedapp.analysis.checks.folds import over_folds
from fusedapp.export import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.sample import Sample
from fusedapp.progress import silent
from fusedapp.words.headline import headline

pytestmark = pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")


def days(effect=lambda t: np.abs(t - 16), n=600, seed=0, memory=0.0):
    """The demand follows `effect` of the same day and the two before."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=n), "wind": rng.random(n)})
    rows["temp (°C)"] = 14 + signal.lfilter([4], [1, -0.7], rng.normal(size=n))
    noise = signal.lfilter([3], [1, -memory], rng.normal(size=n))
    return rows.assign(demand=100 + effect(rows["temp (°C)"]).rolling(3, 1).sum() + noise)


def bent(rows, at=None, **options):
    return from_frame(rows, "temp (°C)", "demand", lags=(0, 6), bends={"TEMP (°C)": at}, **options)


def test_the_pieces_are_the_variable_clipped_and_new_data_get_the_same():
    rows = days()
    data = from_frame(rows, ["wind", "temp (°C)"], "demand", lags=(0, 6), bends=["temp°C=20, 10"])
    assert data.variables == ("wind", "temp below 10 °C", "temp 10 to 20 °C", "temp above 20 °C")
    temp = rows["temp (°C)"][6:]
    assert_array_equal(data.X[:, 0, 1:].T, [temp.clip(None, 10), temp.clip(10, 20), temp.clip(20)])
    fit = fusedapp.fit(data, lam=0.01)
    table = fusedapp.predict(fit, data, rows.drop(columns="demand"))
    assert_allclose(table.Prediction.dropna(), fit.predict(data.X))


def test_a_bend_is_found_where_it_is_whatever_the_units():
    rows = days()
    assert bent(rows).variables == ("temp below 16 °C", "temp above 16 °C")
    other = rows.assign(**{"temp (°C)": rows["temp (°C)"] * 1000, "demand": rows.demand / 1e6 + 5})
    assert bent(other).variables[0] == "temp below 16000 °C"


@pytest.mark.parametrize("memory", [0, 0.7])
def test_a_straight_truth_is_seldom_bent(memory):
    found = [bent(days(lambda t: t, 300, seed, memory)) for seed in range(20)]
    assert sum(data.p > 1 for data in found) <= 2
    assert "a straight line will do" in next(data for data in found if data.p == 1).notes[-1]


def test_the_curve_is_the_sum_of_the_pieces_and_chosen_bends_widen_its_band():
    given, chosen = bent(days(), [16]), bent(days())
    found = fusedapp.evidence(given)
    narrow, wide = (fusedapp.effect_curve(found, d, "temp (°C)", 12) for d in (given, chosen))
    below, above = found.coef.sum(axis=0)
    values = narrow.value
    assert_allclose(
        narrow.estimate, below * (values.clip(None, 16) - 12) + above * (values.clip(16) - 16)
    )
    assert_allclose(narrow.estimate, 3 * (np.abs(values - 16) - 4), atol=3)
    assert (wide.upper - wide.lower >= narrow.upper - narrow.lower).all()
    assert (wide.upper - wide.lower > narrow.upper - narrow.lower).any()
    usual = fusedapp.effect_curve(found, given, "temp (°C)")
    assert usual.value[usual.estimate == 0].tolist() == [16]


def test_each_fold_chooses_its_own_bends():
    rows = days(lambda t: t, seed=1)
    rows.loc[200:, "demand"] += 2 * (np.abs(rows["temp (°C)"] - 16) - 4.5)
    sample = Sample.of(data := bent(rows))
    early = sample.as_learnt_from(np.arange(190))
    assert (data.p > 1, early.p) == (True, 1)
    assert_allclose(early.X[:, 0, 0], rows["temp (°C)"][6:])
    # With the first third's straight line alone to learn from, the rest gets a straight line too.
    split = np.arange(190), np.arange(190, data.n)
    widths, _ = over_folds(
        sample,
        [split],
        ["any"],
        fit=lambda _, rows, __: rows.fit(Estimator()),
        read=lambda _, fit, __: fit.coef.shape[1],
        progress=silent,
    )
    assert set(widths["any"][190:]) == {1}
    given = Sample.of(bent(rows, [16]))
    assert given.as_learnt_from(np.arange(390)) is given


def test_the_headline_and_a_shift_are_in_the_variable_itself():
    data = bent(days())
    result = answer(Sample.of(data), 0.5)
    lead, detail = headline(data, result)
    pattern = r"Compared with 16 °C, temp at (.*) °C over all 7 lags goes with (\S+) more demand "
    pattern += r".*at (.*) °C with (\S+) more"
    low, cold, high, heat = map(float, re.match(pattern, lead.replace("−", "-")).groups())
    assert [cold, heat] == pytest.approx([3 * (16 - low), 3 * (high - 16)], rel=0.1)
    slope = re.match(
        r"1 °C higher temp above 16 °C from 2 days before to the same day: (\S+)", detail
    )
    assert float(slope[1]) == pytest.approx(3, abs=0.3)

    temp = data.X[:, :3].sum(axis=2) - 16
    true = (np.abs(temp + 2 - 16) - np.abs(temp - 16)).sum(axis=1).mean()
    said = checks.of_shift(data, result.evidence, {}, (0, 0, 3, 2.0)).finding
    assert float(re.search(r"with (\S+) less demand", said)[1]) == pytest.approx(-true, abs=0.4)


@pytest.mark.parametrize(
    ("bends", "words"),
    [
        ({"temp (°C)": [99]}, "cannot bend at 99"),
        ({"wind": None}, "no predictor “wind”"),
        (["temp (°C)=warm"], "temp=10,25"),
        ({"temp (°C)": range(5, 25)}, "8 values at most"),
    ],
)
def test_bends_that_cannot_be(bends, words):
    with pytest.raises(InputError, match=words):
        from_frame(days(), "temp (°C)", "demand", lags=(0, 2), bends=bends)


def test_a_dataset_brings_its_covariates_clusters_and_loss():
    rows = days().assign(demand=lambda rows: rows.demand.round(), people=1000.0)
    data = from_frame(rows, "wind", "demand", lags=(0, 2), covariates="weekday")
    spelt_out = fusedapp.fit(data.X, data.y, "quantile", 0.01, covariates=data.covariates)
    assert fusedapp.fit(data, "quantile", 0.01).objective == spelt_out.objective
    counts = from_frame(rows, "wind", "demand", lags=(0, 2), exposure="people")
    spelt_out = fusedapp.fit(counts.X, counts.y, "poisson", exposure=counts.exposure)
    assert fusedapp.fit(counts).intercept == spelt_out.intercept
    with pytest.raises(InputError, match="has its own y"):
        fusedapp.fit(data, data.y)
    with pytest.raises(InputError, match="Give y too"):
        fusedapp.fit(data.X)


def chicago(shared, at):
    options = {"lags": (0, 30), "covariates": ["trend", "weekday"], "response_kind": "count"}
    file = shared / "data" / "chicago_nmmaps.csv"
    data = fusedapp.read(file, "temp", "death", bends={"temp": at}, **options)
    found = fusedapp.evidence(data)

    def risk(reference=None):
        return np.exp(fusedapp.effect_curve(found, data, "temp", reference).set_index("value"))

    return found, risk


def test_cold_and_heat_both_do_harm_in_chicago(shared):
    found, risk = chicago(shared, None)
    assert (risk().lower[[-20, 33]] > 1).all()
    assert 15 <= risk().estimate.idxmin() <= 28
    assert found.effect_of_shift(found.coef.shape[1] - 1, 0, 4, 1).lower > 0


def test_with_given_bends_chicago_is_inside_the_intervals_of_dlnms_thresholds(shared):
    _, risk = chicago(shared, [10, 25])
    assert 1.187 < risk(10).estimate[-20] < 1.405
    assert 0.997 < risk(25).estimate[30] < 1.272
