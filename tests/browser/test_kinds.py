import numpy as np
import pandas as pd
from playwright.sync_api import expect


def test_a_count_has_two_live_panels(visit):
    rng = np.random.default_rng(0)
    X, years = rng.normal(size=(300, 8)), rng.uniform(1, 9, 300)
    counts = rng.poisson(years * np.exp(X[:, 3:6].sum(axis=1) / 4))
    frame = pd.DataFrame(X).add_prefix("soot_").assign(person_years=years, count=counts)
    app = visit("/your_data")
    app.upload((frame, "a.csv"))
    app.click("Show the answer")
    app.sees("for a unit of exposure")
    app.settle()
    before = app.profiles()
    assert [np.flatnonzero(np.diff(line)).tolist() for line in before] == [[2, 5]] * 2
    assert "Adaptive Poisson" in app.chart_text()
    expect(app.slider("τ")).to_have_count(0)

    app.wait_for_frames("λ")
    app.page.mouse.down()
    app.page.mouse.move(0, 300)
    app.wait_for_change(before)
    assert "lam_factor" not in app.link
    app.page.mouse.up()
    app.wait_for_link("lam_factor")


def test_counts_with_a_bend_show_the_risk_of_each_value(visit):
    rng = np.random.default_rng(0)
    temp = 15 + 6 * rng.normal(size=(500, 6))
    deaths = rng.poisson(200 * np.exp(0.03 * np.abs(temp[:, :2] - 18).sum(axis=1)))
    frame = pd.DataFrame(temp).add_prefix("temp_").assign(deaths=deaths)
    app = visit("/your_data")
    app.upload((frame, "a.csv"))
    app.page.locator(".st-key-choice-predictors button").first.click()
    app.page.get_by_text("Let temp bend").click()
    app.sees("temp (may bend)")
    app.click("Show the answer")
    app.sees("Compared with 18°, temp at")
    assert "goes with a relative risk of" in app.headline()
    assert "temp above 18" in app.chart_text()
    assert len(app.profiles()) == 4
