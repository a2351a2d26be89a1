"""The Your data page without a browser: what it asks, and what each choice then does."""

import json

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import fusedapp
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.export.saved import Saved
from fusedapp.model.settings import Settings
from fusedapp.ui import components
from fusedapp.ui.explorer import layout
from tests.data.reading.writers import mat, zipped

ANSWER = "Show the answer"


def script():
    from fusedapp.ui.pages.your_data import page

    page.show()


class Page:
    """The explorer is left out: `view` is what it would be given."""

    def __init__(self, monkeypatch, link):
        def explore(make_view, data_controls):
            self.view = make_view()
            data_controls()

        monkeypatch.setattr(layout, "explore", explore)
        monkeypatch.setattr(components, "preload", lambda: None)
        self.app = AppTest.from_function(script, default_timeout=60)
        self.app.query_params.update(link)
        self.run()

    def run(self):
        self.view = None
        self.app.run()
        assert not self.app.exception
        return self

    def find(self, label):
        kinds = ("button", "button_group", "radio", "selectbox", "multiselect", "toggle")
        kinds += ("text_input", "number_input", "file_uploader")
        widgets = [widget for kind in kinds for widget in self.app.get(kind)]
        return next((w for w in widgets if plainly(w.label).startswith(label)), None)

    def set(self, label, value):
        self.find(label).set_value(value)
        return self.run()

    def click(self, label):
        return self.set(label, True)

    def bring(self, label="Bring a", **files):
        """`mine_csv=frame` is mine.csv."""
        given = [(".".join(name.rsplit("_", 1)), as_bytes(v), "") for name, v in files.items()]
        return self.set(label, given if self.find(label).accept_multiple_files else given[0])

    @property
    def title(self):
        return plainly(self.app.title[0].value)

    @property
    def text(self):
        kinds = ("markdown", "caption", "info", "error")
        return plainly(" ".join(element.value for kind in kinds for element in self.app.get(kind)))


@pytest.fixture
def visit(monkeypatch):
    return lambda **link: Page(monkeypatch, link)


def plainly(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


def as_bytes(content):
    content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    return content.encode() if isinstance(content, str) else content


def hours(seed=0, days=12):
    warmth, draw = np.random.default_rng(seed).normal(size=(2, 24 * days)).round(3)
    time = pd.date_range("2031-03-13", periods=24 * days, freq="h")
    return pd.DataFrame({"time": time, "warmth": warmth, "draw": draw})


def days(n=300):
    rng = np.random.default_rng(0)
    date = pd.date_range("2031-01-01", periods=n)
    columns = {"doy": date.day_of_year, "deaths": rng.poisson(30, n)}
    return pd.DataFrame(
        {"date": date, **columns, "temp": rng.normal(size=n), "rain": rng.random(n)}
    )


def farms():
    each = {name: hours(seed) for seed, name in enumerate(("Ash", "Birch", "Cedar"))}
    return pd.concat(each, names=["farm"]).reset_index(level=0)


def test_no_verdict_until_the_question_is_accepted_and_no_change_asks_again(visit):
    page = visit().bring(mine_csv=days())
    assert page.view is None
    assert "deaths of 22 January 2031 ← temp from 22 January back to 1 January" in page.text
    assert list(page.app.dataframe[0].value.columns) == list(days().columns)
    assert page.find("By what?").options == ["temp", "rain"]

    page.click(ANSWER)
    said = "Explain deaths (a count) by temp over the 21 days before, adjusted for season, weekday."
    assert page.title == said
    options = {"lags": (0, 21), "covariates": ["trend", "weekday"], "response_kind": "count"}
    assert page.view.data.fingerprint == (
        fusedapp.from_frame(days(), "temp", "deaths", **options).fingerprint
    )

    page.set("Over which times?", "the 7 days before").set("Let temp bend", True)
    page.set("What else moves", ["weekday"]).set("Fitted as", "number")
    said = "Explain deaths by temp (may bend) over the 7 days before, adjusted for weekday."
    assert (page.title, page.view.data.g, page.find(ANSWER)) == (said, 8, None)

    assert page.set("temp bends at", "-1, 1").view.data.variables[1] == "temp −1 to 1"

    page.set("What is to be explained?", "temp")
    assert page.title.startswith("Explain temp by rain over the 7 days before")
    page.set("By what?", [])
    assert "No predictors are chosen" in page.text
    assert page.set("By what?", ["deaths"]).view.data.variables == ("deaths",)


def test_rows_that_were_set_aside_can_be_brought_back(visit):
    page = visit().bring(mine_csv=days()).click(ANSWER)
    assert page.find("Set aside") is None
    page.app.session_state["values.your_data"]["leave_out"] = ("2031-03-01", "2031-03-02")
    assert page.run().view.data.n == 277
    assert page.set("Set aside", ["2031-03-02"]).view.data.n == 278


def test_a_spectrum_and_one_response_need_no_asking_but_two_do(visit):
    frame = pd.DataFrame(np.random.default_rng(0).random((20, 8))).add_suffix(" nm")
    frame = frame.assign(jar=list("abcdefghij") * 2, fat=np.arange(20) ** 0.5)
    page = visit().bring(mine_csv=frame)
    assert page.title == "Explain fat by the curve over 0 nm to 7 nm, adjusted for nothing."
    assert len(set(page.set("Rows belong together by", "jar").view.data.clusters)) == 10
    assert page.bring("Another file", more_csv=frame.assign(water=frame.fat**3)).view is None
    assert "Or try an example" in page.click("Close this file").app.header[0].value


def test_every_site_is_offered(visit):
    page = visit().bring(mine_csv=farms()).click(ANSWER)
    assert page.title.endswith("over the hours of the day in each farm, adjusted for farm.")
    assert (page.view.data.n, page.find("Keep only").options) == (36, ["Ash", "Birch", "Cedar"])
    assert page.set("Keep only", ["Cedar"]).title.endswith("in farm Cedar, adjusted for nothing.")
    np.testing.assert_array_equal(page.view.data.X.ravel(), hours(2).warmth)
    assert page.set("Keep only", ["Cedar", "Ash"]).view.data.covariate_names == ("farm: Cedar",)
    page.set("Rows that share a time", "Average them")
    assert (page.view.data.n, page.view.data.covariates) == (12, None)


def test_a_row_per_variable(visit):
    page = visit().bring(mine_csv=hours().melt("time", var_name="species")).click(ANSWER)
    assert page.title.startswith("Explain daily maximum of draw by warmth over the hours")
    assert "Read as a row for each time (“time”) and variable (“species”)" in page.text
    assert page.set("Summarised by its", "mean").view.data.response == "daily mean of draw"


@pytest.mark.parametrize("order", ["weather first", "records first", "together"])
def test_dated_records_find_their_weather(visit, order):
    weather = days(900)[["date", "temp", "rain"]]
    born = weather.date[np.sort(np.random.default_rng(0).choice(800, 30, replace=False)) + 99]
    chicks = pd.DataFrame({"born": born.repeat(2), "size": np.arange(60) ** 0.5})
    page = visit()
    if order == "weather first":
        assert (
            "Nothing in weather.csv looks like a response" in page.bring(weather_csv=weather).text
        )
        page.bring("The file of responses", chicks_csv=chicks)
    elif order == "records first":
        assert "chicks.csv seems to hold responses" in page.bring(chicks_csv=chicks).text
        page.bring("The file of predictors", weather_csv=weather)
    else:
        page.bring(chicks_csv=chicks, weather_csv=weather)
    page.click(ANSWER)
    assert page.title == "Explain size by temp over the 90 days before, adjusted for nothing."
    assert (page.view.data.n, page.view.made_by.recipe.response_file) == (60, "chicks.csv")


def test_a_lone_series_explains_itself_until_its_predictors_come(visit):
    page = visit().bring(deaths_csv=days()[["date", "deaths"]])
    assert "deaths of 22 January 2031 ← deaths from 21 January" in page.text
    page.bring("To explain it by more", weather_csv=days()[["date", "temp"]]).click(ANSWER)
    assert page.title.startswith("Explain deaths (a count) by temp over the 21 days before")


def test_a_time_column_that_was_not_found_is_chosen_in_the_sentence(visit):
    frame = days().assign(date=days().date.dt.strftime("%Y%m%d")).rename(columns={"date": "k"})
    page = visit().bring(mine_csv=frame.drop(columns="doy"))
    page.set("Time columns", [])
    assert (page.find(ANSWER), page.find("Over which times?")) == (None, None)
    assert page.set("Time columns", ["k"]).click(ANSWER).view.data.g == 22


def test_a_shuffled_response_opens_flat_and_the_next_file_is_tuned_afresh(visit):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(60, 8))).add_prefix("T_").assign(y=rng.normal(size=60))
    page = visit().bring(mine_csv=frame)
    page.app.session_state["values.your_data"]["lam_factor"] = 0.01
    assert page.run().app.query_params["lam_factor"]
    page.bring("Another file", next_csv=frame)
    assert (page.app.query_params, page.view.settings.lam_factor) == ({}, 1)
    assert not [fit for fit in page.view.fits.values() if fit.change_points]


def test_a_further_file_and_lags_that_run_forward(visit):
    page = visit().bring(mine_csv=days().drop(columns="rain")).click(ANSWER)
    page.bring("Or add a file", rain_csv=days()[["date", "rain"]]).set("By what?", ["temp", "rain"])
    page.set("Counted", "Forward from the response's date")
    assert "by temp, rain over the 21 days after" in page.title
    assert page.view.made_by.recipe.with_files == ("rain.csv",)
    assert page.view.data.span(0, 22) == "day 0–21"


def test_a_second_file_that_cannot_be_read_does_not_cost_the_first(visit):
    page = visit().bring(mine_csv=days()).bring("Or take it from", photo_csv=bytes(range(256)) * 9)
    assert page.app.error
    assert page.click("Go on with mine.csv alone").click(ANSWER).view.data.n == 279


def test_a_column_per_sample_asks_for_its_responses(visit):
    X, names = np.random.default_rng(0).normal(size=(16, 12)), [f"jar {k}" for k in range(12)]
    frame = pd.DataFrame(X, pd.Index(range(900, 932, 2), name="nm"), names).reset_index()
    page = visit().bring(mine_csv=frame)
    assert "Each column was read as a sample" in page.text
    page.bring("The file of responses", lab_csv=pd.DataFrame({"jar": names, "fat": X[3]}))
    np.testing.assert_allclose(page.view.data.y, page.view.data.X[:, 3, 0])


def test_an_ambiguous_date_is_asked_about_and_a_sentinel_warned_of(visit):
    frame = hours().assign(
        time=lambda f: (f.time - pd.Timedelta(days=12)).dt.strftime("%d/%m/%Y %H:%M")
    )
    frame.loc[::25, "warmth"] = -999
    page = visit().bring(mine_csv=frame)
    assert page.find(ANSWER) is None
    data = page.click("Day first").click(ANSWER).view.data
    assert (data.n, "-999" in data.warnings[0]) == (12, True)


def test_rubbish_gets_a_message_and_the_controls_stay(visit):
    page = visit().bring(photo_csv=bytes(range(256)) * 9)
    assert page.app.error
    assert page.find("Separator")
    assert page.bring("Another file", mine_csv=hours()).find(ANSWER)


def test_yearly_files_are_stacked_when_asked(visit):
    years = {
        f"weather_{2031 + k}.csv": as_bytes(
            hours().assign(time=hours().time + pd.DateOffset(years=k))
        )
        for k in range(3)
    }
    page = visit().bring(years_zip=zipped(years)).click(ANSWER)
    assert "several files that look alike" in page.view.data.warnings[0]
    stack = "Stack 3 files: weather_2031.csv to weather_2033.csv"
    assert stack in page.find("File in the zip").options
    data = page.set("File in the zip", stack).view.data
    assert (data.n, data.warnings) == (36, ())


def test_yearly_files_that_come_together_are_stacked(visit):
    weather = days()[["date", "temp"]]
    parts = {"weather_1_csv": weather[:200], "weather_2_csv": weather[200:]}
    page = visit().bring(**parts, deaths_csv=days()[["date", "deaths"]]).click(ANSWER)
    assert (page.view.file, page.view.data.n) == ("weather.zip", 279)


def test_a_table_is_chosen_among_matlabs(visit):
    rng, sizes = np.random.default_rng(0), {"X": (40, 8), "y": 40, "newX": (30, 8), "newY": 30}
    page = visit().bring(spectra_mat=mat(**{k: rng.normal(size=size) for k, size in sizes.items()}))
    assert page.view.data.n == 40
    assert page.set("Table", "newX, newY").view.data.n == 30


def test_a_link_that_names_no_question_opens_on_the_plain_guess(visit):
    page = visit(v="1", lam="0.01", tau="0.3").bring(mine_csv=days())
    assert page.view.made_by.recipe == Recipe(
        time=("date",), predictors=("deaths", "temp"), response="rain", cycle="days"
    )
    assert (page.view.settings.lam, page.view.settings.tau) == (0.01, 0.3)
    assert page.bring("Another file", next_csv=days()).view is None
    assert "ask" in page.app.query_params


@pytest.mark.parametrize(
    "link", [{"v": "1", "ask": "true"}, {"v": "1", "step": "2"}, {"tab": "fit"}]
)
def test_any_other_link_asks(visit, link):
    assert visit(**link).bring(mine_csv=days()).find(ANSWER)


def test_a_reloaded_page_does_not_hold_the_next_file_to_the_last_ones_kind(visit):
    page = visit(v="1", ask="true", step="1", response_kind="number").bring(mine_csv=days())
    assert page.click(ANSWER).view.data.response_kind == "count"


@pytest.mark.parametrize("order", ["before", "with", "after"])
def test_a_settings_file_asks_nothing(visit, order):
    recipe = Recipe(time=("date",), predictors=("rain",), response="deaths", cycle="days")
    saved = Saved(recipe=recipe, settings=Settings(lam=0.5)).to_json("mine.csv")
    page = visit()
    if order == "before":
        page.bring(settings_json=saved).bring(mine_csv=days())
    elif order == "with":
        page.bring(settings_json=saved, mine_csv=days())
    else:
        page.bring(mine_csv=days()).bring("Of responses, of more", settings_json=saved)
    assert (page.view.made_by.recipe, page.view.settings.lam) == (recipe, 0.5)


def test_settings_await_their_second_file_and_take_the_reading_that_they_had(visit):
    weather = days()[["date", "temp"]]
    records = pd.DataFrame({"date": weather.date[30::7].repeat(2), "size": np.arange(78) ** 0.5})
    recipe = Recipe(
        time=("date",), predictors=("temp",), response="size", response_file="y.csv", lags=(0, 3)
    )
    page = visit().bring(mine_csv=weather, settings_json=Saved(recipe=recipe).to_json("mine.csv"))
    assert page.bring("Now bring y.csv", y_csv=records).view.data.n == 39


def test_bad_settings_are_refused_and_nothing_is_lost(visit):
    bad = json.dumps({"format": "fusedapp-settings", "version": 99})
    page = visit().bring(mine_csv=days()).bring("Of responses, of more", settings_json=bad)
    assert "settings.json: These settings are from a newer fusedapp" in page.text
    assert page.click(ANSWER).view.data.n == 279


def test_an_example_keeps_its_truth_while_that_is_the_truth(visit):
    page = visit(example="lags")
    assert (page.view.data.synthetic, page.view.settings.lam) == (True, "tuned")
    assert page.set("What else moves", ["trend"]).view.data.truth.shape == (22, 1)
    data = page.set("Over which times?", "the 7 days before").view.data
    assert (data.synthetic, data.truth) == (True, None)
    assert not page.bring("Another file", mine_csv=days()).click(ANSWER).view.data.synthetic
