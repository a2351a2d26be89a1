"""Each trap raises its doubt, each cure gives the truth, and clean data raise none."""

import numpy as np
import pandas as pd
import pytest

import fusedapp
from benchmarks.trust import traps
from fusedapp.analysis.answer import weighed
from fusedapp.analysis.doubts.gathering import all_doubts
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")


def drawn(design):
    return traps.DESIGNS[design](np.random.default_rng(0))


def arranged(trap, **cure):
    return fusedapp.from_frame(trap.frame, **trap.options | cure)


def totals(data):
    found = fusedapp.evidence(data)
    return [found.effect_of_shift(k, 0, data.g, 1).estimate for k in range(data.p)], found


@pytest.mark.parametrize(
    ("design", "cure", "says"),
    [
        ("a V", ["--bend", "x"], "If x may bend"),
        ("season", ["--covariate", "trend"], "With the season taken out"),
        ("50 years", ["--covariate", "trend"], "With the trend taken out"),
        ("weekday", ["--covariate", "weekday"], "disappears"),
        ("typo, lags", ["--leave-out"], "Without the wild value"),
        (
            "typo, level hours",
            ["--leave-out"],
            "the headline stands, but the tuned least squares fit",
        ),
        ("scans", ["--cluster", "piece"], "only 30 values of “piece”"),
        ("sites", ["--covariate", "shop"], "Within each shop"),
        ("predictor as covariate", ["--without", "x"], "is a predictor too"),
    ],
)
def test_a_trap_raises_its_doubt_and_the_cure_gives_the_truth(design, cure, says):
    trap = drawn(design)
    doubt = fusedapp.doubts(arranged(trap))[0]
    assert (doubt.kind, doubt.cure[: len(cure)]) == (trap.kind, cure)
    assert says in doubt.text
    found, evidence = totals(cured := arranged(trap, **doubt.options))
    if trap.truth.any():
        assert found == pytest.approx(np.atleast_2d(trap.truth).sum(axis=1), rel=0.3)
    else:
        assert not evidence.stretches
    assert (evidence.any_change > 0.8) == bool(np.ptp(trap.truth))
    assert not [each for each in fusedapp.doubts(cured) if each.cure]


def series(n=400, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=n)})
    frame["x"] = 15 + 5 * np.sin(np.arange(n) / 58) + 3 * rng.normal(size=n)
    return frame.assign(y=50 + frame.x.rolling(3, 1).sum() + 3 * rng.normal(size=n)), rng


def doubts_of(frame, x="x", **options):
    return fusedapp.doubts(fusedapp.from_frame(frame, x, "y", lags=(0, 6), **options))


def test_a_true_effect_of_a_seasonal_predictor_raises_nothing():
    assert doubts_of(series()[0]) == []


def test_a_weekly_rhythm_that_changes_nothing_is_no_doubt():
    frame, _ = series()
    assert doubts_of(frame.assign(y=frame.y + 3 * (frame.date.dt.day_of_week > 4))) == []


def test_weeks_with_no_spend_are_not_replicates():
    frame, rng = series()
    frame["x"] = np.where(np.arange(400) % 40 < 8, rng.uniform(5, 10, 400), 0)
    frame["y"] = frame.x.rolling(3, 1).sum() + rng.normal(size=400)
    data = fusedapp.from_frame(frame, "x", "y", lags=(0, 6))
    assert fusedapp.doubts(data) == []
    assert "repeat" not in " ".join(fusedapp.evidence(data).warnings)


def test_a_missing_value_code_is_cured_as_one_and_said_once():
    frame, _ = series()
    frame.loc[[50, 200], "x"] = -999
    (doubt,) = doubts_of(frame)
    assert (doubt.kind, doubt.cure) == ("outlier", ["--missing", "-999"])
    assert "“x” is −999 on 2031-02-20" in doubt.text


def test_a_covariate_that_gives_the_response_away_is_dropped_and_the_others_stay():
    frame, rng = series()
    frame["takings"] = 2 * frame.y + 0.1 * rng.normal(size=400)
    (doubt,) = doubts_of(frame, covariates=["weekend", "takings"])
    assert (doubt.kind, doubt.cure) == ("leak", ["--without", "takings"])
    assert doubt.options == {"covariates": ["weekend"]}


def test_a_predictor_that_gives_the_response_away_is_dropped():
    frame, rng = series()
    frame["takings"] = 2 * frame.y + 0.1 * rng.normal(size=400)
    (doubt,) = doubts_of(frame, x=["takings", "x"])
    assert (doubt.kind, doubt.options) == ("leak", {"x": ["x"]})


def test_a_closed_shop_is_doubted_and_dry_days_are_not():
    frame, rng = series()
    frame["y"] = rng.poisson(40, 400) * (frame.x < frame.x.quantile(0.9))
    doubt = doubts_of(frame, response_kind="count")[0]
    assert (doubt.kind, doubt.cure) == ("zeros", ["--leave-out", "zeros"])
    assert doubts_of(frame, response_kind="count", **doubt.options) == []
    frame["y"] = (frame.x - 12 + 3 * rng.normal(size=400)).clip(0)
    assert "zeros" not in [doubt.kind for doubt in doubts_of(frame)]


def test_rare_events_show_their_effect_only_as_counts():
    frame, rng = series(1500)
    frame["y"] = rng.poisson(0.2 * np.exp(0.03 * (frame.x.rolling(3, 1).sum() - 45)))
    doubt = doubts_of(frame)[0]
    assert (doubt.kind, doubt.cure) == ("counts", ["--response-kind", "count"])


def test_specimens_are_never_to_be_adjusted_for():
    trap = drawn("scans")
    scans = trap.frame.loc[trap.frame.index.repeat(3)]
    scans["y"] += scans.iloc[:, 30:60].sum(axis=1)
    said = fusedapp.doubts(fusedapp.from_frame(scans, **trap.options, site="piece"))
    assert not [doubt for doubt in said if "covariate" in f"{doubt.text} {doubt.cure}"]


def test_copies_with_no_name_are_found_and_a_true_change_survives_their_cure():
    trap = drawn("scans")
    trap.frame.pop("piece")
    assert fusedapp.doubts(arranged(trap))[0].cure == ["--cluster", "copies"]
    trap.frame["y"] += trap.frame.iloc[:, 30:60].sum(axis=1)
    data = arranged(trap, cluster="copies")
    assert data.clusters.tolist() == np.repeat(range(30), 3).tolist()
    assert fusedapp.evidence(data).any_change > 0.95


def test_a_dataset_that_was_changed_by_hand_is_doubted_as_it_stands():
    data = fusedapp.simulate(n=100, errors="normal")
    assert fusedapp.doubts(data) == []
    with pytest.raises(fusedapp.InputError, match="takes a Dataset"):
        fusedapp.doubts(data.X)


def test_tuned_changes_that_rest_on_like_neighbours_are_explained():
    rng = np.random.default_rng(3)
    X, y = (rng.normal(size=shape).cumsum(axis=0) for shape in ((150, 8), 150))
    frame = pd.DataFrame(X).add_prefix("x_").assign(y=y, date=series(150)[0].date)
    data, settings = fusedapp.from_frame(frame, "x", "y"), Settings(lam="tuned")
    sample = Sample.of(data)
    said = all_doubts(data, sample, settings, four_fits(sample, settings), weighed(sample, 0.5))
    (text,) = (doubt.text for doubt in said if "does not believe" in doubt.text)
    assert "neighbours have like errors" in text


def test_precision_weights_are_warned_of_with_a_cure_that_works():
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(100, 12)), rng.uniform(2, 18, 100)
    y = X.sum(axis=1) + rng.normal(size=100) / np.sqrt(weights)
    with pytest.warns(fusedapp.ReliabilityWarning, match=r"w / w.mean\(\), which gives no change"):
        assert fusedapp.fit(X, y, lam="tuned", sample_weight=weights).change_points
    assert not fusedapp.fit(X, y, lam="tuned", sample_weight=weights / weights.mean()).change_points


@pytest.mark.parametrize(
    ("file", "options", "kinds"),
    [
        ("data/AirQualityUCI.csv", {}, []),
        ("data/gasoline_nir.csv", {"y": "octane"}, []),
        ("data/tecator.csv", {"y": "fat"}, []),
        ("data/chicago_nmmaps.csv", {"x": "temp", "y": "death", "lags": (0, 21)}, ["bend"]),
        (
            "data/dengue_features.csv",
            {"x": "station_avg_temp_c", "y": "total_cases", "site": "city", "lags": (0, 11)},
            ["season", "site-levels", "counts"],
        ),
    ],
)
def test_real_data(shared, file, options, kinds):
    if "site" in options:
        options = options | {"response_file": shared / "data/dengue_cases.csv"}
    found = fusedapp.doubts(fusedapp.read(shared / file, **options))
    assert [doubt.kind for doubt in found if doubt.cure] == kinds
