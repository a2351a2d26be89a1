"""The pages without a browser: what they say, and what they send to be drawn."""

import io
import json
import re
import sys
from contextlib import contextmanager
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import fusedapp
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.cli import main
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import profiles
from fusedapp.ui import components


def script(name):
    from importlib import import_module

    from fusedapp import precompile
    from fusedapp.ui.messages import explained

    precompile.in_background()
    with explained():
        import_module(f"fusedapp.ui.pages.{name}").show()


class Page:
    """`sent` is what each chart was given, and `downloads` makes each button's file."""

    def __init__(self, monkeypatch, finish, name, link):
        self._patch, self._finish = monkeypatch.setattr, finish
        self.app = AppTest.from_function(script, args=(name,), default_timeout=60)
        self.app.query_params.update(parse_qsl(link))
        self.run()

    def run(self):
        self.sent, self.downloads, self.file_names = {}, {}, {}
        self._patch(components, "_mount", lambda _, key, data, **__: self.sent.update({key: data}))
        self._patch(st, "download_button", self._offer)
        main_module = sys.modules["__main__"]
        self.app.run()
        sys.modules["__main__"] = main_module  # or a spawned worker would run the page
        assert not self.app.exception
        return self

    def _offer(self, label, content, file_name, *_, disabled=False, **__):
        self.file_names[label] = file_name
        if not disabled:
            self.downloads[label] = content if callable(content) else lambda: content

    def checked(self):
        while job := self.app.session_state["job"]:
            self._finish(job)
            assert not job.failure
            self.run()
        return self

    def answered(self):
        """With the headline, though its doubts may be still to come."""
        if not self.figure["headline"]:
            self._finish(self.app.session_state["job"])
        return self.run()

    def set(self, label, value=True):
        kinds = ("button", "selectbox", "multiselect", "number_input", "file_uploader")
        kinds += ("select_slider", "toggle", "checkbox")
        widgets = (widget for kind in kinds for widget in self.app.get(kind))
        next(widget for widget in widgets if widget.label.startswith(label)).set_value(value)
        return self.run()

    @property
    def figure(self):
        return next(data["figure"] for key, data in self.sent.items() if key.startswith("live-"))

    @property
    def charts(self):
        return sum(key.startswith("chart-") for key in self.sent)

    @property
    def link(self):
        return {k: v if isinstance(v, str) else v[0] for k, v in self.app.query_params.items()}

    @property
    def text(self):
        kinds = ("header", "markdown", "caption", "info", "success", "warning", "error", "toast")
        said = " ".join(element.value for kind in kinds for element in self.app.get(kind))
        return said.replace("\\", "").replace("\u2060", "")

    def shows(self, data, **settings):
        return self.figure["panels"] == profiles.panels(
            four_fits(Sample.of(data), Settings(**settings))
        )


def as_upload(frame):
    return "mine.csv", frame.to_csv(index=False).encode(), ""


@pytest.fixture
def visit(monkeypatch, finish, air_file):
    monkeypatch.setenv("FUSEDAPP_AIR_QUALITY", str(air_file))
    return lambda name, link="": Page(monkeypatch, finish, name, link)


def test_bad_values_in_a_link_fall_back(visit, air):
    link = "v=1&tau=7&lam=nan&q=1&gamma=x&humidity=wet&tab=none&start=soon&weekdays=9"
    page = visit("air_quality", link)
    assert "are not valid" in page.text
    assert page.link == {"v": "1", "q": "1"}
    assert page.shows(air, q=1.0)


def test_switches_covariates_and_filters(visit):
    page = visit("air_quality", "v=1&humidity=AH&standardize=true&weekdays=4,5&start=2004-06-01")
    assert page.figure["spec"]["variables"][1]["name"] == "Absolute humidity"
    assert page.figure["spec"]["unit"] == "β per standard deviation"
    page.set("Adjust for", ["weekend"]).answered()
    assert "the covariates alone" in page.figure["headline"]["detail"]
    page = visit("air_quality", "v=1&start=2005-01-01&end=2004-01-01")
    assert "is after the last" in page.text
    assert [field.label for field in page.app.date_input] == ["From", "To"]


def test_the_second_penalty(visit, air, is_real):
    sparse_lam, zeros = (0.22, 8) if is_real else (0.47, 0)
    page = visit("air_quality", f"v=1&sparse_lam={sparse_lam}")
    assert page.shows(air, sparse_lam=sparse_lam)
    said = re.search(r"Groups set to zero: (.*?)\. ", page.set("Estimator", "fused_quantile").text)
    assert said[1].count(":00") > zeros


def test_the_checks_and_the_report_that_holds_them(visit, air, shared):
    page = visit("air_quality", "v=1&tab=stability").answered()
    assert "resamples: 14:00 and 21:00" in page.set("Resample").text
    assert "The four fits above now use these λ" in page.set("Choose λ for all four").text
    lams = {k: tuple(map(float, page.link[k].split(","))) for k in ("lam", "adaptive_lam")}
    assert page.shows(air, **lams)
    expected = fusedapp.fit(air.X, air.y, "quantile", "auto", True, "auto").lam
    assert lams["adaptive_lam"][1] == pytest.approx(expected)

    def open_tab(name):
        page.app.session_state["values.air_quality"]["tab"] = name
        return page.run()

    said = open_tab("prediction").set("Check the predictions").text
    assert "Averaged profile: on held-out days it barely beats" in said
    assert "The fits cross" in open_tab("what_if").text
    assert "This is outside the data" in page.set("Changes by", 40.0).text
    assert "chart-fusedapp-data-peaks" in open_tab("export").sent
    html = page.checked().downloads["Report (HTML)"]()
    shown = html[html.index("<main>") : html.index("</main>")].replace("&#34;", '"')
    titles = ("on 200 resamples", "λ chosen by", "Held-out errors", "across τ", "Every λ")
    always = ("De Vito", "fusedapp 1.", '"tau": 0.5', "β Temperature")
    headline = page.figure["headline"].values()
    for words in (*headline, *titles, *always, "run before these changes", "40 higher"):
        assert words in shown
    assert shown.count("<figure>") == 20


def test_settings_are_taken_away_and_brought_back(visit):
    page = visit("air_quality", "v=1&tau=0.9&covariates=weekend&tab=export")
    # A file that is made on request would be lost to the run that brings the headline.
    assert page.figure["headline"] or "Report (HTML)" not in page.downloads
    assert "Adaptive quantile,00:00" in page.downloads["Segments (CSV)"]().decode()
    settings = page.downloads["Settings (JSON)"]().encode()
    assert json.loads(settings)["version"] == 5
    other = visit("air_quality", "v=1&q=1&tab=export")
    assert "not a fusedapp settings file" in other.set("Settings file", ("s.json", b"{}", "")).text
    other.set("Settings file", ("s.json", settings, ""))
    assert (other.link, other.figure["panels"]) == (page.link, page.figure["panels"])


def test_the_stand_in_says_so_on_the_page_and_in_every_file(visit, monkeypatch):
    monkeypatch.delenv("FUSEDAPP_AIR_QUALITY")
    page = visit("air_quality", "lam=1&tab=export").checked()
    assert "not measurements" in page.text
    assert "downloads are switched off" in page.text
    assert "Retry" not in [button.label for button in page.app.button]
    assert page.figure["watermark"] == "Synthetic data"
    for label in ("Segments (CSV)", "Settings (JSON)", "Report (HTML)"):
        assert "synthetic" in page.file_names[label]
        assert "synthetic" in str(page.downloads[label]()).lower()


def test_an_examples_link_opens_on_its_truth_and_predicts_new_data(visit):
    page = visit("your_data.page", "example=hours&tab=new_data").answered()
    assert "The truth: A degree more from 12:00 to 17:00" in page.text
    frame = pd.read_csv(io.BytesIO(EXAMPLES["hours"].files["synthetic-hours.csv"]))
    data = fusedapp.from_frame(frame, "temp (°C)", "load (MW)")
    assert page.shows(data, lam="tuned")
    new = frame[:48].drop(columns="load (MW)")
    new.loc[24, "temp (°C)"] = 90
    page.set("New data", as_upload(new))
    assert "for 2 days. Outside the fitted range, and marked as extrapolations: 1." in page.text
    table = pd.read_csv(io.BytesIO(page.downloads["Predictions (CSV)"]()))
    expected = fusedapp.predict(fusedapp.fit(data, lam="tuned"), data, new).Prediction
    np.testing.assert_allclose(table["Fused least squares"], expected)
    assert table["Outside the fitted range"][1] == "temp (°C) at 00:00"


def test_counts_have_a_risk_for_each_value_and_checks_of_their_own(visit):
    rng = np.random.default_rng(0)
    temp = 15 + 6 * rng.normal(size=(500, 6))
    deaths = rng.poisson(200 * np.exp(0.03 * np.abs(temp[:, :2] - 18).sum(axis=1)))
    frame = pd.DataFrame(temp).add_prefix("temp_").assign(deaths=deaths)
    page = visit("your_data.page").set("Bring a", [as_upload(frame)])
    page.set("Let temp bend").set("Show the answer").answered()
    assert '"In all 6 positions, against 18"' in json.dumps(page.sent)
    assert "In all 6 positions, against 18.5" in json.dumps(page.set("Against", 18.5).sent)
    page.app.session_state["values.your_data"]["tab"] = "prediction"
    assert "Each point of the calibration" in page.run().set("Check the predictions").text
    assert "chart-fusedapp-calibration" in page.sent


def test_the_simulation_follows_its_controls(visit):
    page = visit("simulation", "v=1&g=12").set("Errors", "skewed")
    assert page.link == {"v": "1", "g": "12", "errors": "skewed"}
    assert "MED is the median residual" in page.text
    assert any("Overestimation" in table.value for table in page.app.dataframe)
    before = page.figure["panels"]
    assert page.set("New sample").figure["panels"] != before
    assert page.link["seed"] == "1"


def test_the_simulation_at_its_limits(visit):
    said = visit("simulation", "v=1&g=2000&p=20&n=99999999999").text
    assert "past a limit" in said
    assert "the limit is 20,000" in said
    assert "do not fit in 20 groups" in visit("simulation", "v=1&segments=50").text
    page = visit("simulation", "v=1&n=2&g=1&p=1&segments=1&noise=0").answered()
    assert "too little data" in page.figure["headline"]["lead"]


def test_every_step_of_a_large_fit_is_under_a_spinner(visit, monkeypatch):
    doing, told = [], {}

    @contextmanager
    def spinner(words, **_):
        doing.append(words)
        yield
        doing.pop()

    def watch(name):
        step = getattr(Sample, name)

        def watched(*arguments, **options):
            told.setdefault(name, doing[-1:])
            return step(*arguments, **options)

        monkeypatch.setattr(Sample, name, watched)

    monkeypatch.setattr(st, "spinner", spinner)
    monkeypatch.setattr("streamlit.delta_generator.DeltaGenerator.spinner", staticmethod(spinner))
    monkeypatch.setattr("fusedapp.analysis.workload.is_quick", lambda _: False)
    watch("__init__"), watch("fit")
    visit("simulation", "v=1&seed=3")
    assert told == {"__init__": ["Preparing the model…"], "fit": ["Solving…"]}


def test_monte_carlo_runs_to_the_end_and_opens_the_commands_results(visit, tmp_path):
    page = visit("monte_carlo", "v=1&g=20&replications=3").set("Run")
    assert page.app.get("progress")[0].proto.text == "6 of 6 replications"
    assert any("“Recommended” is ours" in caption.value for caption in page.app.main.caption)
    design = ["--p", "2", "--g", "9", "--segments", "3", "--n", "30", "60", "--replications", "2"]
    assert main(["study", "--workers", "1", "--out", str(tmp_path), *design]) == 0

    def bring(name):
        return page.set("The summary.csv", (name, (tmp_path / name).read_bytes(), ""))

    assert "Choose the summary.csv" in bring("replications.csv").text
    assert "(ln n / n)" in json.dumps(bring("summary.csv").sent)
    assert page.charts == 6
