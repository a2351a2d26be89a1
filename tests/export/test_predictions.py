import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fusedapp
from fusedapp.cli import main
from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.new_data import arrange_like
from fusedapp.export import predictions

OUTSIDE, UNUSED = "Outside the fitted range", "Not predicted because"
OPTIONS = {"lags": (0, 3), "site": "town", "covariates": ["weekday", "trend", "town"]}


@pytest.fixture
def towns():
    rng = np.random.default_rng(0)
    dates = pd.date_range("2031-01-01", periods=120)
    frame = pd.DataFrame({"date": dates.repeat(2), "town": ["Ash", "Oak"] * 120})
    return frame.assign(heat=rng.normal(size=240), visits=rng.uniform(50, 60, 240))


def fitted(data):
    return fusedapp.fit(data.X, data.y, covariates=data.covariates)


def test_a_part_of_the_fitted_rows_gets_its_fitted_values(towns):
    data = fusedapp.from_frame(towns, "heat", "visits", log_response=True, **OPTIONS)
    fit, new = fitted(data), towns[towns.town == "Oak"][50:56].drop(columns="visits")
    table = fusedapp.predict(fit, pickle.loads(pickle.dumps(data)), new)
    values = pd.Series(np.exp(fit.predict(data.X, data.covariates)), data.index)
    assert table.Day[0] == "2031-02-23, Oak"
    assert_allclose(table.Prediction[:3], values[table.Day[:3]])
    assert not table[OUTSIDE].any()
    assert table[UNUSED].tolist() == [""] * 3 + ["the file lacks some of the 3 days before"] * 3


def test_what_lies_outside_the_fitted_data_is_marked(towns):
    data = fusedapp.from_frame(towns, "heat", "visits", end="2031-04-01", **OPTIONS)
    new = towns[towns.town == "Ash"][87:92].assign(heat=[9, 0, 0, 0, 0], town="Elm")
    first, second = fusedapp.predict(fitted(data), data, new)[OUTSIDE][:2]
    assert first == "heat at lag 3; a new town, taken for Ash"
    assert second.startswith("the trend, which is held level outside 2031-01-04 to 2031-04-01")


def test_one_new_day_with_dates_that_only_the_first_file_settles(tmp_path):
    rng = np.random.default_rng(0)
    times = pd.date_range("2031-01-10", periods=480, freq="h")
    frame = pd.DataFrame({"time": times.strftime("%d/%m/%Y %H:%M"), "load": rng.normal(size=480)})
    data = fusedapp.from_frame(frame, "load", "load", next_period=True, covariates="weekend")
    new = frame[:24].assign(time=frame.time.str.replace("10/01", "07/02"))
    new.to_csv(tmp_path / "new.csv", index=False)
    fit = fitted(data)
    table = fusedapp.predict(fit, data, tmp_path / "new.csv")
    assert table.Day.tolist() == ["2031-02-07"]
    assert_allclose(table.Prediction, fit.predict(data.X[:1], [[1.0]]))
    with pytest.raises(fusedapp.InputError, match="lack the groups “23:00”"):
        fusedapp.predict(fit, data, new[:23])


def test_new_spectra_are_cut_and_preprocessed_alike():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 40))).add_suffix(" nm")
    data = fusedapp.from_frame(frame.iloc[:, 5:30].assign(y=frame["9 nm"]), y="y", preprocess="snv")
    fit = fitted(data)
    table = fusedapp.predict(fit, data, frame.iloc[:1, ::-1])
    assert_allclose(table.Prediction, fit.predict(data.X[:1]))
    with pytest.raises(fusedapp.InputError, match="did not come from a table"):
        fusedapp.predict(fit, fusedapp.simulate(), frame)


def test_the_command_predicts_from_two_files_of_a_row_per_variable(
    towns, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    tidy = towns.assign(rain=1.0).drop(columns="visits").melt(["date", "town"])
    tidy.to_csv("x.csv", index=False)
    towns.drop(columns="heat").to_csv("y.csv", index=False)
    tidy[:12].to_csv("new.csv", index=False)
    line = (
        "fit x.csv -x heat -y visits --response-file y.csv --lags 0-3 --site town --predict new.csv"
    )
    assert main(line.split()) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out))
    data = fusedapp.from_frame(towns, "heat", "visits", lags=(0, 3), site="town")
    assert_allclose(table["Fused least squares"][:6], fitted(data).predict(data.X[:6]))
    assert "Predicted: visits, for 6 days." in err
    assert main([*line.split(), "--json", "--validate", "--no-evidence"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert content["predictions"][0]["fused_ls"] == pytest.approx(table["Fused least squares"][0])
    assert content["predictions"][-1]["fused_ls"] is None
    assert content["validation"]["pls"]["r2"] < 0.05


def test_the_recommended_prediction_leads_with_its_interval(towns):
    data = fusedapp.from_frame(towns[::2], "heat", "visits", lags=(0, 3))
    models = {"evidence": fusedapp.evidence(data), "fused_ls": fitted(data)}
    new = arrange_like(data, lambda _: read_table(towns[:12:2].to_csv().encode(), "new.csv"))
    table = predictions.titled(data, new, models)
    assert list(table)[:5] == ["Day", "Averaged profile", "Lower", "Upper", "Fused least squares"]
    shown = predictions.recommended_only(table)
    assert list(shown) == ["Day", "Prediction", "Lower", "Upper", UNUSED]
    assert_allclose(shown.Prediction[:3], models["evidence"].predict(data.X[:3]))
