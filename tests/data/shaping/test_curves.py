import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fusedapp import InputError, from_frame

X = np.random.default_rng(0).normal(size=(14, 50)).round(3)
Y = np.arange(14.0) ** 2
WAVES = np.linspace(4000, 3020, 50)
SPECTRA = pd.DataFrame(X, columns=[f"{wave:g} cm-1" for wave in WAVES]).assign(fat=Y)


def test_falling_wavenumbers_and_a_part_of_them_named_either_way():
    for groups in ((3900, 3500), "3500-3900"):
        data = from_frame(SPECTRA, y="fat", groups=groups)
        assert_array_equal(data.X[:, :, 0], X[:, 25:4:-1])
        assert (data.groups[0], data.group_axis) == ("3500 cm-1", "Wavenumber (cm-1)")
    with pytest.raises(InputError, match="run from 3020 to 4000, and 1-20 holds 0"):
        from_frame(SPECTRA, y="fat", groups=(1, 20))


@pytest.mark.parametrize("saved", [{}, {"sep": ";", "decimal": ","}])
def test_a_column_per_sample(load, saved):
    frame = pd.DataFrame(X.T, pd.Index(WAVES + 0.5, name="Wavenumber (cm-1)")).add_prefix("S")
    text = frame.to_csv(**saved) + pd.DataFrame([Y], ["fat"]).to_csv(header=False, **saved)
    data = load(text, {"transpose": True}, response="fat")
    assert_array_equal(data.X[:, :, 0], X[:, ::-1])
    assert_array_equal(data.y, Y)
    assert (data.index[1], data.groups[0]) == ("S1", "3020.5 cm-1")


def test_positions_in_the_last_column(load):
    frame = pd.DataFrame(np.c_[X, Y].T).add_prefix("S").assign(nm=[*WAVES, "fat"])
    data = load(frame, {"transpose": True}, response="fat")
    assert_array_equal(data.X[:, :, 0], X[:, ::-1])


def test_a_transposed_frame_finds_its_responses_by_name():
    frame = pd.DataFrame(X.T, WAVES, [f"jar {k}" for k in "abcdefghijklmn"])
    lab = pd.DataFrame({"jar": frame.columns, "fat": Y})[::-1]
    for columns, expected in ((frame, X[:, ::-1]), (frame.reset_index(drop=True), X)):
        data = from_frame(columns, y="fat", transpose=True, response_file=lab)
        assert_array_equal(data.X[:, :, 0], expected)
        assert_array_equal(data.y, Y)


def test_spectra_with_no_column_names(load):
    data = load(SPECTRA.to_csv(header=False, index=False), {"header": False}, response="column AY")
    assert_array_equal(data.X[:, :, 0], X)
    assert_array_equal(data.y, Y)


def test_snv():
    frame = SPECTRA.copy()
    frame.iloc[3, :50] = 1.0
    data = from_frame(frame, y="fat", preprocess="snv")
    rows = pd.DataFrame(np.delete(X, 3, axis=0)[:, ::-1]).T
    assert_allclose(data.X[:, :, 0], ((rows - rows.mean()) / rows.std()).T)
    assert data.left_out == (("row 4", "a flat curve, which SNV cannot scale"),)


def test_the_derivative_is_that_of_a_local_quadratic_for_a_unit_of_position():
    data = from_frame(SPECTRA, y="fat", preprocess="derivative")
    for j, near in ((20, slice(15, 26)), (0, slice(11))):
        slopes = np.polyfit(WAVES[near] - WAVES[j], X[:, near].T, 2)[1]
        assert_allclose(data.X[:, 49 - j, 0], slopes)


def slopes_of(positions, curves):
    frame = pd.DataFrame(curves, columns=[f"{at:.12g} nm" for at in positions])
    return from_frame(frame.assign(fat=[1, 2]), y="fat", preprocess="derivative").X[:, :, 0]


def test_the_derivative_is_exact_for_a_parabola_on_uneven_positions():
    at = 900 + np.random.default_rng(0).uniform(0.3, 4, 60).cumsum().round(2)
    slopes = slopes_of(at, [at, (at - 950) ** 2])
    assert_allclose(slopes, [np.ones(60), 2 * (at - 950)], atol=1e-8)


def test_the_derivative_does_not_reach_across_a_removed_band():
    at = np.r_[1000:1340:2, 1460:1800:2]
    waves = np.array([np.sin(at / 60), np.sin(at / 60) + 5 * (at > 1400)])
    assert_allclose(slopes_of(at, waves), [np.cos(at / 60) / 60] * 2, atol=0.02 / 60)


def test_a_predictor_that_exists_only_by_day(hourly):
    hourly = hourly.assign(temp=hourly.temp.where(hourly.time.dt.hour.between(7, 17)))
    with pytest.raises(InputError, match=r"groups=\(7, 17\)"):
        from_frame(hourly, "temp", "load")
    days = hourly[["temp", "load"]].to_numpy().reshape(10, 24, 2)
    data = from_frame(hourly, "temp", "load", groups=(7, 17))
    assert_array_equal(data.X[:, :, 0], days[:, 7:18, 0])
    assert_array_equal(data.y, days[:, :, 1].max(axis=1))
    by_day_too = hourly.assign(load=hourly.load.where(hourly.temp.notna()))
    data = from_frame(by_day_too, "temp", "load", groups=(8, 16), aggregate="sum")
    assert_allclose(data.y, days[:, 7:18, 1].sum(axis=1))
    with pytest.raises(InputError, match="within one day"):
        from_frame(hourly, "temp", "load", groups=(22, 6))


def test_groups_are_in_the_files_own_hours(hourly):
    ending = hourly.assign(time=hourly.time.dt.date, hour=hourly.time.dt.hour + 1)
    assert from_frame(ending, "temp", "load", groups=(1, 3)).groups == ("00:00", "01:00", "02:00")
