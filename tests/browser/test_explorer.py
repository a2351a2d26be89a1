import json
import math

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.live_app import PROFILES
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

SLIDERS = {"λ": "lam", "Adaptive λ": "adaptive_lam", "γ": "gamma", "τ": "tau", "q": "q"}


def assert_shows(app, air, **options):
    settings = Settings(**options)
    sample = Sample.of(air, settings.intercept)
    fits = [sample.fit(estimator) for estimator in settings.estimators().values()]
    expected = np.concatenate([fit.coef.T for fit in fits])
    assert np.array(app.profiles()) == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_the_first_screen(visit, air):
    app = visit()
    assert_shows(app, air)
    for element in (app.page.locator(PROFILES), *map(app.slider, SLIDERS)):
        expect(element).to_be_in_viewport(ratio=1)
    assert "0–910–1314–2021–23" in app.chart_text()
    app.sees("3 changes, at 10:00, 14:00 and 21:00")
    app.sees("barely beats a constant")
    app.sees("De Vito")
    app.page.set_viewport_size({"width": 390, "height": 800})
    app.page.wait_for_function(f"document.querySelector('{PROFILES}').layout.width < 390")


def test_each_slider_changes_the_chart_and_the_link_reproduces_it(visit, air):
    app = visit()
    for label, name in SLIDERS.items():
        before = app.profiles()
        app.slider(label).press("ArrowLeft")
        app.wait_for_change(before)
        app.wait_for_link(name)
    chosen = {name: float(app.link[name]) for name in SLIDERS.values()}
    assert_shows(app, air, **chosen)
    assert_shows(visit(app.page.url), air, **chosen)

    app.click("Simulation", "link")
    app.sees("that we planted")
    app.click("Air quality", "link")
    app.sees("link to benzene")
    app.wait_for_link("q")
    assert_shows(app, air, **chosen)
    before = app.profiles()
    app.click("Paper's settings")
    app.wait_for_change(before)
    assert_shows(app, air)
    app.page.wait_for_function("!location.search")


@pytest.mark.parametrize(("label", "end"), [("τ", 0.99), ("q", math.inf)])
def test_the_chart_follows_a_drag_before_release(visit, air, label, end):
    app = visit("/?v=1&intercept=false")
    app.wait_for_frames(label)
    box, mouse = app.slider(label).bounding_box(), app.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"], box["y"] + 10, steps=4)
    assert_shows(app, air, intercept=False, **{SLIDERS[label]: end})
    assert SLIDERS[label] not in app.link
    mouse.up()
    app.wait_for_link(SLIDERS[label])
    assert float(app.link[SLIDERS[label]]) == end


def test_frames_from_other_settings_are_never_shown(visit, air):
    app = visit()
    app.wait_for_frames("λ")
    before = app.profiles()
    app.page.get_by_text("Intercept", exact=True).click()
    app.wait_for_change(before)
    app.slider("λ").press("Home")
    expect(app.page.locator(".fused-stale")).to_have_count(0)
    assert_shows(app, air, intercept=False, lam=0.0)


def test_a_switch_shows_at_once_what_the_server_then_confirms(visit):
    app = visit("/?v=1&tau=0.7")
    app.page.eval_on_selector(
        PROFILES,
        """plot => plot.on('plotly_afterplot', () => {
          const chart = fusedapp.charts['live-air_quality'];
          if (chart.previewed) window.ahead = JSON.stringify(chart.previewed);
        })""",
    )
    for words in ("Intercept", "Standardise", "Absolute", "Paper's settings"):
        expect(app.page.locator(".fused-live")).to_have_attribute("data-previews", "true")
        before = app.profiles()
        app.page.get_by_text(words, exact=True).first.click()
        app.wait_for_change(before)
        app.sees("Solved in")
        assert app.page.evaluate(
            "ahead === JSON.stringify(fusedapp.charts['live-air_quality'].data.figure)"
        )


def test_a_click_that_coincides_with_a_request_for_frames_is_not_lost(visit):
    app = visit()
    app.wait_for_frames("λ")
    app.page.get_by_role("button", name="Pin this fit").evaluate(
        """button => {
          fusedapp.couriers['live-air_quality']({ context: '', values: [], number: 1 });
          button.click();
        }"""
    )
    app.sees("Pinned.")


def test_back_undoes_a_change(visit):
    app = visit("/?v=1&tau=0.7")
    before = app.profiles()
    app.slider("q").press("Home")
    app.wait_for_link("q")
    changed = app.profiles()
    app.page.go_back()
    app.wait_for_change(changed)
    assert app.profiles() == before


def test_play_sweeps_and_pause_keeps_the_value(visit, air):
    app = visit()
    app.click("Sweep λ")
    app.page.wait_for_function("document.querySelector('.fused-live input').value > 12")
    app.click("Pause")
    app.wait_for_link("lam")
    assert_shows(app, air, lam=float(app.link["lam"]))


def test_bad_values_in_a_link_fall_back(visit, air):
    app = visit(
        "/air_quality?v=1&tau=7&lam=nan&q=1&gamma=x&humidity=wet&tab=none&start=soon&weekdays=9"
    )
    app.sees("are not valid")
    expect(app.page.get_by_text("Page not found")).to_have_count(0)
    assert app.link == {"v": "1", "q": "1"}
    assert_shows(app, air, q=1.0)


def test_switches_covariates_and_filters(visit):
    app = visit("/?v=1&humidity=AH&standardize=true&weekdays=4,5&start=2004-06-01")
    assert "Absolute humidity" in app.chart_text()
    assert "per standard deviation" in app.chart_text()
    app.choose("Adjust for", "weekend")
    app.sees("the covariates alone")
    app = visit("/?v=1&start=2005-01-01&end=2004-01-01")
    app.sees("is after the last")
    app.sees("Filter by date")


def test_the_second_penalty_and_the_pin(visit):
    app = visit("/?v=1&sparse_lam=0.22")
    assert app.profiles()[4].count(0) > 8
    app.choose("Estimator", "Fused quantile")
    app.sees("Groups set to zero: 0")
    app.click("Pin this fit")
    app.sees("Pinned.")
    app.slider("Adaptive λ").press("End")
    app.sees("Since the pin you changed: adaptive λ")
    app.sees("Adaptive quantile: lost")
    assert "pinned" in app.chart_text()


def test_every_tab(visit):
    app = visit()
    app.sees("1 change, at 14:00")
    for tab, words, charts in (
        ("Fit", "Each point is one day", 4),
        ("What if?", "association in these data", 1),
        ("λ path", "Adaptive quantile, now λ = 0.235", 4),
        ("Data", "Hour of the day's benzene peak", 4),
    ):
        app.tab(tab)
        app.sees(words)
        app.charts(1 + charts)
    app.tab("Does it predict?")
    app.click("Check the predictions")
    app.sees("Loss saved against the constant")
    app.tab("Stability")
    app.click("Resample")
    app.sees("resamples: 14:00 and 21:00")
    app.tab("Choose λ")
    app.click("Choose λ for all four")
    button = app.page.get_by_role("button", name="Use adaptive λ").nth(1)
    offered = button.inner_text().split()[4]
    button.click()
    expect(app.slider("Adaptive λ")).to_have_attribute("aria-valuetext", offered)


def test_long_work_can_be_stopped(visit):
    app = visit("/simulation?v=1&n=3000&g=100&p=2&tab=stability")
    app.click("Resample")
    app.page.get_by_role("tabpanel").get_by_role("button", name="Stop").click()
    expect(app.page.get_by_role("button", name="Resample", exact=True)).to_be_visible()
    app.settle()
    # Too large to solve ahead, so it updates on release.
    expect(app.page.get_by_role("button", name="Sweep λ")).to_have_count(0)
    before = app.profiles()
    app.slider("λ").press("End")
    app.wait_for_change(before)


def test_what_is_taken_away(visit, air, tmp_path):
    app = visit("/?v=1&tau=0.9&covariates=month&tab=export")
    drawn = app.profiles()
    assert app.download("PNG").path().read_bytes().startswith(b"\x89PNG")
    assert "Adaptive quantile" in app.download("SVG").path().read_text()
    assert "Adaptive quantile,00:00" in app.download("Segments (CSV)").path().read_text("utf-8")

    app.download("Report (HTML)").save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    report.charts(3)
    for words in ("De Vito", "fusedapp 1.", '"tau": 0.9', "β Temperature"):
        report.sees(words)

    settings = app.download("Settings (JSON)").path()
    assert json.loads(settings.read_bytes())["version"] == 1
    other = visit("/?tab=export")
    other.upload({"name": "s.json", "mimeType": "text/plain", "buffer": b"{}"})
    other.sees("not a fusedapp settings file")
    other.upload(settings)
    other.wait_for_link("covariates")
    assert other.profiles() == drawn
