"""Lags, sites, a row per variable, a second file and new data, as a user meets them."""

import io
import json

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import fusedapp


def as_file(frame, name):
    return {"name": name, "mimeType": "text/csv", "buffer": frame.to_csv(index=False).encode()}


def opened(visit, frame, link=""):
    app = visit(f"/your_data{link}")
    app.upload(as_file(frame, "mine.csv"))
    return app


def hours(days=30, seed=0):
    rng = np.random.default_rng(seed)
    times = pd.date_range("2031-03-03", periods=24 * days, freq="h")
    frame = pd.DataFrame({"time": times, "warmth": rng.normal(size=len(times))})
    afternoon = frame.warmth.to_numpy().reshape(days, 24)[:, 12:].sum(axis=1)
    return frame.assign(draw=(afternoon + rng.normal(0, 0.1, days)).repeat(24))


def test_lags_a_trend_and_predictions(visit):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=400)})
    season = 3 * np.sin(frame.index / 58)
    frame["heat"] = season + rng.normal(size=400)
    frame["visits"] = frame.heat.rolling(3, 1).sum() + season + rng.normal(size=400)
    app = opened(visit, frame, "?tab=new_data&lam=tuned")
    app.choose("Groups", "Lags, in days")
    app.sees("379 days used; 21 left out")
    app.sees("Add the covariate “trend”")
    app.choose("Adjust for", "trend")
    expect(app.page.get_by_text("Add the covariate")).to_have_count(0)
    assert "at lag 3" in app.headline()
    assert "Lag (days)" in app.chart_text()

    new = frame[100:123].drop(columns="visits")
    new.loc[122, "heat"] = 40
    app.upload(as_file(new, "new.csv"))
    app.sees(
        "Predicted: visits, for 2 days. Outside the fitted range, and marked as extrapolations: 1."
    )
    table = pd.read_csv(io.BytesIO(app.download("Predictions (CSV)").path().read_bytes()))
    data = fusedapp.from_frame(frame, "heat", "visits", lags=(0, 21), covariates="trend")
    fit = fusedapp.fit(data.X, data.y, lam="tuned", covariates=data.covariates)
    np.testing.assert_allclose(
        table["Fused least squares"], fusedapp.predict(fit, data, new).Prediction
    )
    assert table["Outside the fitted range"][1] == "heat at lag 0"


def test_sites_are_asked_about(visit):
    farms = pd.concat({"Ash": hours(), "Birch": hours(seed=1)}, names=["farm"]).reset_index(level=0)
    app = opened(visit, farms)
    app.sees("differ in “farm”: “Ash”, “Birch”")
    app.click("Keep only “Ash”")
    app.sees("30 days used")
    app.settle()
    app.page.go_back()
    app.click("Treat each as a site")
    app.sees("and site (“farm”). Explaining daily maximum of draw by warmth")
    app.sees("60 days used")
    assert "at 12:00" in app.headline()
    app.choose("Rows that differ in “farm”", "Average them")
    app.sees("which were averaged")
    assert "--site" not in app.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def test_a_row_per_variable(visit):
    tidy = (
        hours()
        .assign(wind=np.random.default_rng(5).normal(size=720))
        .melt("time", var_name="species")
    )
    app = opened(visit, tidy)
    app.sees("Read as a row for each time (“time”) and variable (“species”)")
    app.choose("Response", "draw")
    app.sees("Explaining daily maximum of draw by warmth, wind")
    assert "at 12:00" in app.headline()


def test_the_response_in_a_second_file(visit):
    frame = hours()
    daily = pd.DataFrame({"date": frame.time[::24], "draw": frame.draw[::24]})
    daily.loc[0, "date"] = pd.Timestamp("2040-01-01")
    app = opened(visit, frame.drop(columns="draw"), "?tab=export&lam=tuned")
    app.choose("Response", "In another file…")
    app.page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(
        as_file(daily, "y.csv")
    )
    app.sees("Explaining daily draw from y.csv by warmth")
    assert "at 12:00" in app.headline()
    app.sees("No partner was found for 1 of its 30 rows")
    saved = json.loads(app.download("Settings (JSON)").path().read_bytes())
    assert (saved["data"]["response_file"], saved["data"]["response"]) == ("y.csv", "draw")


def test_a_column_per_sample_asks_for_its_responses(visit):
    X = np.random.default_rng(0).normal(size=(40, 16))
    names = [f"jar {k}" for k in range(40)]
    app = opened(
        visit, pd.DataFrame(X.T, pd.Index(range(900, 932, 2), name="nm"), names).reset_index()
    )
    app.sees("Each column was read as a sample")
    lab = as_file(pd.DataFrame({"jar": names, "fat": X[:, 8:].sum(axis=1)}), "lab.csv")
    app.page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(lab)
    assert "at 916 nm" in app.headline()


def test_dated_records_are_asked_about_and_keep_their_dates(visit):
    rng = np.random.default_rng(0)
    days = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=900)})
    days["warmth"] = rng.normal(size=900)
    born = np.sort(rng.choice(np.arange(40, 900), 80, replace=False)).repeat(2)
    size = days.warmth.rolling(6).sum()[born] + rng.normal(0, 0.3, 160)
    chicks = pd.DataFrame({"born": days.date[born], "size": size})
    app = opened(visit, days, "?tab=export&lam=tuned")
    sidebar = app.page.get_by_test_id("stSidebar")
    app.choose("Response", "In another file…")
    sidebar.locator("input[type=file]").set_input_files(as_file(chicks, "chicks.csv"))
    app.sees("160 rows of chicks.csv share a date")
    assert "--each" not in app.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    app.click("Each record is an observation")
    app.sees("160 records used")
    first = chicks.born.iloc[0]
    app.sees(f"size of {first.day} {first:%B %Y} ← warmth from {first.day} {first:%B} back to")
    assert "at lag 6" in app.headline()

    app.choose("Predictors", "In another file…")
    rain = days[["date"]].assign(rain=rng.normal(size=900))
    sidebar.locator("input[type=file]").set_input_files(as_file(rain, "rain.csv"))
    app.sees("Further files")
    app.choose("Predictors", "rain")
    app.choose("Counted", "Forward from the response's date")
    app.sees("by warmth, rain in 22 groups, day 0–21")
    saved = json.loads(app.download("Settings (JSON)").path().read_bytes())["data"]
    assert (saved["each_record"], saved["after"], saved["with_files"]) == (True, True, ["rain.csv"])
