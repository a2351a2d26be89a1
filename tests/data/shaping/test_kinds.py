"""Counts, their exposures, and two labels, from a table to a Dataset."""

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp import InputError, from_frame
from fusedapp.data.shaping.kinds import suggested_kind

RNG = np.random.default_rng(0)
HOURLY = pd.DataFrame(
    {
        "time": pd.date_range("2031-03-01", periods=24 * 30, freq="h"),
        "warmth": RNG.normal(size=720),
        "calls": RNG.poisson(3, 720),
        "staff": RNG.integers(1, 9, 720),
    }
)
BY_DAY = HOURLY.resample("D", on="time")[["calls", "staff"]]
WIDE = pd.DataFrame(RNG.normal(size=(60, 6))).add_prefix("soot_").assign(id=np.arange(60) * 7)
IS_EVENT = np.arange(60) % 4 == 0


def test_counts_are_added_up_and_their_exposure_with_them():
    repeated = pd.concat([HOURLY, HOURLY[:2]])
    data = from_frame(repeated, "warmth", "calls", exposure="staff")
    assert (data.response_kind, data.response) == ("count", "daily sum of calls")
    assert np.array_equal(np.c_[data.y, data.exposure], BY_DAY.sum())
    data = from_frame(HOURLY, "warmth", "calls", exposure="staff", aggregate="max")
    assert data.exposure == pytest.approx(BY_DAY.mean().staff.to_numpy())
    data = from_frame(HOURLY, "warmth", "calls", exposure="staff", next_period=True)
    assert np.array_equal(np.c_[data.y, data.exposure], BY_DAY.sum()[1:])


@pytest.mark.parametrize("hourly", [False, True])
@pytest.mark.parametrize("options", [{}, {"each_record": True}])
def test_the_exposure_may_be_in_the_second_file(hourly, options):
    second = HOURLY.drop(columns="warmth") if hourly else BY_DAY.sum().reset_index()
    first = HOURLY[["time", "warmth"]]
    data = from_frame(first, "warmth", "calls", exposure="staff", response_file=second, **options)
    expected = second[["calls", "staff"]] if options else BY_DAY.sum()
    assert np.array_equal(np.c_[data.y, data.exposure], expected)


def test_one_count_a_day_takes_the_mean_of_an_hourly_exposure():
    first, second = HOURLY.drop(columns="calls"), BY_DAY.sum().calls.reset_index()
    data = from_frame(first, "warmth", "calls", exposure="staff", response_file=second)
    assert data.exposure == pytest.approx(BY_DAY.mean().staff.to_numpy())


def test_with_lags_the_exposure_is_that_of_the_response():
    data = from_frame(HOURLY, "warmth", "calls", exposure="staff", lags=(1, 3))
    assert np.array_equal(np.c_[data.y, data.exposure], HOURLY[["calls", "staff"]][3:])
    people = HOURLY[["time", "staff"]]
    options = {"exposure": "staff", "lags": (1, 3), "with_files": people}
    joined = from_frame(HOURLY.drop(columns="staff"), "warmth", "calls", **options)
    assert joined.fingerprint == data.fingerprint


def test_an_exposure_that_is_incomplete_or_zero_is_left_out():
    frame = HOURLY.astype({"staff": float})
    frame.loc[5, "staff"], frame.loc[24:47, "staff"] = np.nan, 0
    data = from_frame(frame, "warmth", "calls", exposure="staff")
    assert [why for _, why in data.left_out] == ["staff is missing", "staff is not above 0"]
    assert "had events but an exposure of 0" in data.warnings[0]


def test_new_data_bring_their_exposure():
    data = from_frame(HOURLY, "warmth", "calls", exposure="staff")
    fit = fusedapp.fit(data.X, data.y, "poisson", 1e3, exposure=data.exposure)
    new = HOURLY.drop(columns="calls").assign(staff=2 * HOURLY.staff)
    assert fusedapp.predict(fit, data, new).Prediction.sum() == pytest.approx(2 * data.y.sum())
    with pytest.raises(InputError, match="lack the exposure, “staff”"):
        fusedapp.predict(fit, data, new.drop(columns="staff"))


@pytest.mark.parametrize("is_apart", [False, True])
@pytest.mark.parametrize(
    ("no", "yes", "event"),
    [("No", "Yes", "Yes"), ("FALSE", "TRUE", "TRUE"), ("control", "case", "case"), (1, 2, "2")],
)
def test_two_labels_are_a_yes_or_no(no, yes, event, is_apart):
    frame = WIDE.assign(early=np.where(IS_EVENT, yes, no))
    options = {"response_kind": "yes-no"} if no == 1 else {}
    if is_apart:
        frame, options["response_file"] = WIDE, frame[["id", "early"]][::-1]
    data = from_frame(frame, "soot", "early", **options)
    assert (data.response_kind, data.event) == ("yes-no", event)
    assert np.array_equal(data.y, IS_EVENT)
    assert any(f"the event is “{event}”" in note for note in data.notes)


def test_a_third_label_is_refused_until_it_is_left_out():
    frame = WIDE.assign(early=["maybe", *np.where(IS_EVENT, "yes", "no")[1:]])
    with pytest.raises(InputError, match="“early” has 3: “no”, “yes”, “maybe”"):
        from_frame(frame, "soot", "early")
    assert from_frame(frame, "soot", "early", where={"early": ["yes", "no"]}).n == 59
    frame = WIDE.assign(early=[9, *IS_EVENT[1:]]).astype(float)
    assert from_frame(frame, "soot", "early", response_kind="yes-no", missing=9).n == 59


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"response_kind": "count", "aggregate": "mean"}, "whole number"),
        ({"response_kind": "count", "log_response": True}, "log scale already"),
        ({"response_kind": "number", "exposure": "staff"}, "belongs to a count"),
        ({"exposure": "calls"}, "is the response"),
        ({"exposure": "stuff"}, "Did you mean “staff”"),
        ({"response_kind": "binary"}, "must be one of"),
    ],
)
def test_choices_that_do_not_go_together(options, words):
    with pytest.raises(InputError, match=words):
        from_frame(HOURLY, "warmth", "calls", **options)


@pytest.mark.parametrize(
    ("y", "kind"), [(IS_EVENT, "yes-no"), (np.arange(60) % 5, "count"), (WIDE.soot_0, "")]
)
def test_numbers_stay_a_number_and_only_suggest_a_kind(y, kind):
    data = from_frame(WIDE.assign(y=y), "soot", "y")
    assert (data.response_kind, suggested_kind(data)) == ("number", kind)


def test_predictions_from_a_logarithm_are_said_to_be_medians():
    data = from_frame(HOURLY, "warmth", "calls", log_response=True)
    with pytest.warns(fusedapp.ReliabilityWarning, match="medians .* and not means"):
        fusedapp.predict(fusedapp.fit(data.X, data.y), data, HOURLY)
