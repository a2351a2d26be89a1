"""The question and the examples, as a new user meets them."""

import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from fusedapp.data.sources.examples import EXAMPLES


def title(app):
    return app.page.locator("h1").text_content().replace("\u2060", "")


def open_part(app, name):
    app.page.locator(f".st-key-choice-{name} button").first.click()


def test_the_question_comes_first_and_stays_as_the_title(visit):
    rng = np.random.default_rng(0)
    weeks = pd.DataFrame({"week_start": pd.date_range("2031-01-06", periods=100, freq="7D")})
    weather = pd.concat([weeks.assign(city=city) for city in ("Ash", "Birch")], ignore_index=True)
    weather["weekofyear"] = weather.week_start.dt.isocalendar().week
    weather["rain"], weather["station_avg_temp"] = rng.normal(size=(2, 200))
    risk = np.exp(0.3 * weather.station_avg_temp.rolling(3, 1).sum())
    cases = weather[["week_start", "city"]].assign(total_cases=rng.poisson(20 * risk))
    app = visit("/your_data")
    app.upload((cases, "cases.csv"), (weather, "weather.csv"))
    app.sees("178 weeks used")
    expect(app.page.get_by_test_id("stDataFrame")).to_have_count(2)
    expect(app.page.locator(".fused-headline")).to_have_count(0)

    open_part(app, "covariates")
    app.page.locator(".st-key-choices-covariates").get_by_text("season", exact=True).click()
    expect(app.page.locator(".st-key-choice-covariates")).not_to_contain_text("season")
    app.settle()
    app.is_accessible()
    app.click("Show the answer")
    app.sees("at lag 3")
    asked = "Explain total_cases (a count) by station_avg_temp over the 11 weeks before in"
    assert title(app) == f"{asked} each city, adjusted for city."
    app.settle()
    app.fits_the_first_screen()
    parts = app.page.locator(".st-key-sentence button:visible")
    assert len({round(part.bounding_box()["y"] / 20) for part in parts.all()[:-1]}) == 1

    open_part(app, "rows")
    app.page.locator(".st-key-choices-rows").get_by_text("Birch", exact=True).click()
    app.sees("89 weeks used")
    assert title(app) == f"{asked} city Birch, adjusted for nothing."
    app.settle()
    app.page.go_back()
    app.sees("178 weeks used")
    assert title(app) == f"{asked} each city, adjusted for city."


def test_an_example_opens_by_one_click_and_back_closes_it(visit):
    app = visit("/your_data")
    expect(app.page.locator("[class*=st-key-example-]")).to_have_count(4)
    template = app.download("synthetic-hours.csv").path().read_bytes()
    assert template == EXAMPLES["hours"].files["synthetic-hours.csv"]
    assert list(pd.read_csv(io.BytesIO(template))) == ["time", "temp (°C)", "load (MW)"]

    app.is_accessible()

    app.click("Hours")
    assert "from 12:00 to 17:00" in app.headline()
    assert "Synthetic data" in app.page.locator(".fused-live").text_content()
    assert app.link == {"v": "1", "lam": "tuned", "example": "hours"}
    app.page.go_back()
    app.sees("Or try an example")
