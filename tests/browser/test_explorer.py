import io
import json
import math

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import fusedapp
from benchmarks.live_app import PROFILES
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.model.estimator import paper_lam
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

SLIDERS = {"λ": "lam", "Adaptive λ": "adaptive_lam", "γ": "gamma", "τ": "tau", "q": "q"}
PAPER = "/?v=1&lam=paper"


def assert_shows(app, air, **options):
    settings = Settings(**options)
    fits = four_fits(Sample.of(air, settings.intercept), settings)
    expected = np.concatenate([fit.coef.T for fit in fits.values()])
    assert np.array(app.profiles()) == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_the_first_screen(visit, air, shared):
    app = visit()
    assert_shows(app, air, lam="tuned")
    assert app.chart_text().count("0–1011–23") == 4
    assert f"λ {fusedapp.fit(air.X, air.y, lam='tuned').lam:.3g} · 2 segments" in app.chart_text()
    said, found = app.headline(), fusedapp.evidence(air.X, air.y)
    first, last, _ = found.windows[0]
    assert f"between {air.groups[first]} and {air.groups[last]}" in said
    assert "µg/m³ more daily maximum benzene (90% interval" in said
    assert "where that of Temperature (°C) rises" in said
    assert "barely beats a constant" in said
    assert app.chances() == pytest.approx(found.probability[1:], abs=1e-4)
    app.fits_the_first_screen()
    app.charts(5)
    app.sees("De Vito")
    assert app.link == {}
    ranges = "plot => ['', 2, 3, 4].map(i => String(plot.layout['yaxis' + i].range))"
    assert len(set(app.page.eval_on_selector(PROFILES, ranges))) == 4
    app.page.get_by_text("Same y-axis").click()
    app.wait_for_link("shared_axis")
    assert len(set(app.page.eval_on_selector(PROFILES, ranges))) == 1
    app.page.set_viewport_size({"width": 390, "height": 800})
    app.page.wait_for_function(f"document.querySelector('{PROFILES}').layout.width < 390")


def test_tuned_and_papers_and_a_typed_lam(visit, air):
    app = visit()
    app.click("Type λ")
    app.sees("Typing one fixes all four")
    # Quick moves are not taken for a typed λ.
    app.page.evaluate(
        """async () => {
          const chart = fusedapp.charts['live-air_quality'];
          for (const factor of ['0.68', '0.47', '0.33', '0.22']) {
            chart.move('lam_factor', factor);
            chart.commit();
            await new Promise((done) => setTimeout(done, 180));
          }
        }"""
    )
    app.page.wait_for_function("location.search.includes('0.22')")
    app.settle()
    assert app.link == {"v": "1", "lam": "tuned", "lam_factor": "0.22"}
    assert_shows(app, air, lam="tuned", lam_factor=0.22)
    app.page.keyboard.press("Escape")
    app.page.get_by_text("Paper's", exact=True).click()
    expect(app.slider("λ")).to_have_attribute("aria-valuetext", "0.00679 (paper)")
    app.settle()
    assert app.link == {"v": "1", "lam": "paper"}
    assert_shows(app, air)
    app.click("Type λ")
    app.page.get_by_role("spinbutton", name="Adaptive quantile").fill("0.0123")
    app.page.keyboard.press("Enter")
    app.wait_for_link("adaptive_lam")
    assert "Adaptive quantile λ 0.0123" in " ".join(app.chart_text().split())
    assert app.link["adaptive_lam"] == f"{paper_lam(357, True)},0.0123"
    assert_shows(app, air, adaptive_lam=(paper_lam(357, True), 0.0123))


def test_the_evidence_is_never_shown_for_another_tau(visit):
    app = visit(PAPER)
    app.headline()
    before = app.chances()
    app.slider("γ").press("ArrowLeft")
    assert app.chances() == before  # it does not depend on γ
    app.wait_for_link("gamma")
    box, mouse = app.slider("τ").bounding_box(), app.page.mouse
    app.slider("τ").hover()
    mouse.down()
    mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 10)
    app.sees("Release to weigh the evidence")
    assert app.chances() == []
    mouse.up()
    app.wait_for_link("tau")
    assert app.headline().startswith(f"At τ = {app.link['tau']}, ")
    assert app.chances() not in ([], before)


def test_each_slider_changes_the_chart_and_the_link_reproduces_it(visit, air):
    app = visit(PAPER)
    for label, name in SLIDERS.items():
        before = app.profiles()
        app.slider(label).press("ArrowLeft")
        app.wait_for_change(before)
        app.wait_for_link(name)
    chosen = {name: float(app.link[name]) for name in SLIDERS.values()}
    assert_shows(app, air, **chosen)
    app.page.reload()
    assert_shows(app, air, **chosen)

    app.click("Simulation", "link")
    app.sees("that we planted")
    app.click("Air quality", "link")
    app.sees("go with more benzene")
    app.wait_for_link("q")
    assert_shows(app, air, **chosen)
    before = app.profiles()
    app.click("Reset the model")
    app.wait_for_change(before)
    assert_shows(app, air, lam="tuned")
    app.page.wait_for_function("!location.search")


def test_the_chart_follows_a_drag_before_release_and_back_undoes_it(visit, air):
    app = visit("/?v=1&intercept=false&lam=tuned")
    app.headline()
    before = app.profiles()
    app.wait_for_frames("q")
    box, mouse = app.slider("q").bounding_box(), app.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"], box["y"] + 10, steps=4)
    app.page.locator(".fused-live-plot canvas").wait_for()
    assert_shows(app, air, lam="tuned", intercept=False, q=math.inf)
    assert "q" not in app.link
    mouse.up()
    app.wait_for_link("q")
    assert app.link["q"] == "inf"
    changed = app.profiles()
    app.page.go_back()
    app.wait_for_change(changed)
    assert app.profiles() == before


@pytest.mark.parametrize("address", ["/simulation", "/learn?lesson=gamma"])
def test_the_picture_does_not_jump_when_plotly_takes_over_from_the_sketch(visit, address):
    app = visit(address)
    label = "λ" if address == "/simulation" else "γ"
    if label == "λ":
        app.headline()
    app.wait_for_frames(label)
    box, mouse = app.slider(label).bounding_box(), app.page.mouse
    area, canvas = (
        app.page.locator(PROFILES).bounding_box(),
        app.page.locator(".fused-live-plot canvas"),
    )

    def picture():
        shot = Image.open(io.BytesIO(app.page.screenshot(clip=area)))
        return np.asarray(shot.convert("L"), dtype=int)

    before = picture()
    mouse.down()
    mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 10, steps=2)
    canvas.wait_for()
    sketched = picture()
    mouse.up()
    app.settle()
    expect(canvas).to_be_hidden()
    assert (abs(sketched - before) > 80).sum() > 500
    assert (abs(sketched - picture()) > 80).sum() < 100


def test_frames_from_other_settings_are_never_shown(visit, air):
    app = visit(PAPER)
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
          const { spec, panels } = chart.previewed ?? {};
          if (spec) window.ahead = JSON.stringify([spec, panels]);
        })""",
    )
    for words in ("Intercept", "Standardise", "Absolute", "Tuned", "Reset the model"):
        app.page.wait_for_selector(".fused-live[data-previews=true]")
        before = app.profiles()
        app.page.get_by_text(words, exact=True).first.click()
        app.wait_for_change(before)
        app.sees("Solved in")
        assert app.page.evaluate(
            """() => {
              const { spec, panels } = fusedapp.charts['live-air_quality'].data.figure;
              return ahead === JSON.stringify([spec, panels]);
            }"""
        )


def test_bad_values_in_a_link_fall_back_and_play_sweeps(visit, air):
    app = visit(
        "/air_quality?v=1&tau=7&lam=nan&q=1&gamma=x&humidity=wet&tab=none&start=soon&weekdays=9"
    )
    app.sees("are not valid")
    expect(app.page.get_by_text("Page not found")).to_have_count(0)
    assert app.link == {"v": "1", "q": "1"}
    assert_shows(app, air, q=1.0)
    app.click("Sweep λ")
    app.page.wait_for_function("document.querySelector('.fused-live input').value > 12")
    app.click("Pause")
    app.wait_for_link("lam")
    assert_shows(app, air, q=1.0, lam=float(app.link["lam"]))


def test_switches_covariates_and_filters(visit):
    app = visit("/?v=1&humidity=AH&standardize=true&weekdays=4,5&start=2004-06-01")
    assert "Absolute humidity" in app.chart_text()
    assert "per standard deviation" in app.chart_text()
    app.choose("Adjust for", "weekend")
    app.sees("the covariates alone")
    app = visit("/?v=1&start=2005-01-01&end=2004-01-01")
    app.sees("is after the last")
    app.sees("Filter by date")


def test_the_second_penalty_and_the_pin(visit, air, is_real):
    sparse_lam, zeros = (0.22, 8) if is_real else (0.47, 0)
    app = visit(f"/?v=1&sparse_lam={sparse_lam}")
    assert app.profiles()[4].count(0) > zeros
    assert_shows(app, air, sparse_lam=sparse_lam)
    app.choose("Estimator", "Fused quantile")
    app.sees("Groups set to zero: " + "0" * is_real)
    # A click that coincides with a request for frames is not lost.
    app.page.get_by_role("button", name="Pin this fit").evaluate(
        """button => {
          fusedapp.couriers['live-air_quality']({ context: '', values: [], number: 1 });
          button.click();
        }"""
    )
    app.sees("Pinned.")
    app.slider("Adaptive λ").press("End")
    app.sees("Since the pin you changed: adaptive λ")
    app.sees("Adaptive quantile: lost")
    assert "pinned" in app.chart_text()


def test_a_tab_comes_into_view_when_it_is_opened(visit, is_real):
    app = visit()
    expect(app.page.get_by_role("tab")).to_have_count(5)
    app.headline()
    for tab, words, charts in (
        ("What if?", "Where Temperature (°C) is 2 " * is_real + "higher throughout", 0),
        ("Does it predict?", "Predicts each fifth", 4),
        ("Data and downloads", "Report (HTML)", 4),
    ):
        # As a user finds the tabs: just above the foot of the screen.
        app.page.get_by_role("tablist").evaluate("tabs => tabs.scrollIntoView({block: 'end'})")
        app.tab(tab)
        expect(app.page.get_by_text(words)).to_be_in_viewport()
        app.charts(1 + charts)


def test_an_old_tab_link_lands_on_its_content_with_its_fits(visit, air):
    app = visit("/?v=1&tab=path")
    expect(app.page.get_by_text("Fused least squares, now λ = 0.00679")).to_be_in_viewport()
    assert_shows(app, air)


def test_the_checks_and_the_report_that_holds_them(visit, air, shared, tmp_path):
    app = visit("/?v=1&tab=stability")
    said = app.headline()
    app.click("Resample")
    app.sees("resamples: 14:00 and 21:00")
    app.settle()
    app.click("Choose λ for all four")
    app.sees("The four fits above now use these λ")
    app.wait_for_link("lam")
    lams = {k: tuple(map(float, app.link[k].split(","))) for k in ("lam", "adaptive_lam")}
    assert_shows(app, air, **lams)
    expected = fusedapp.fit(air.X, air.y, "quantile", "auto", True, "auto").lam
    assert lams["adaptive_lam"][1] == pytest.approx(expected)
    app.tab("Does it predict?")
    app.click("Check the predictions")
    app.sees("Averaged profile: on held-out days it barely beats")
    app.tab("What if?")
    app.sees("The fits cross")
    app.page.get_by_role("spinbutton", name="Changes by").fill("40")
    app.page.keyboard.press("Enter")
    app.sees("This is outside the data")
    app.tab("Data and downloads")
    app.sees("Hour of the day's benzene peak")
    app.download("Report (HTML)").save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    assert " ".join(report.page.locator(".headline").inner_text().split()) == said
    titles = ("on 200 resamples", "λ chosen by", "Held-out errors", "across τ", "Every λ")
    always = ("De Vito", "fusedapp 1.", '"tau": 0.5', "β Temperature")
    shown = report.page.locator("main").text_content()
    for words in (*titles, *always, "run before these changes", "40 higher"):
        assert words in shown
    report.charts(19)
    clipped = "blocks => blocks.some(block => block.scrollWidth > block.clientWidth)"
    assert not report.page.locator("pre").evaluate_all(clipped)


def test_long_work_can_be_stopped(visit):
    app = visit("/simulation?v=1&n=2000&g=20&p=1&segments=5&tab=stability")
    groups = app.page.get_by_role("spinbutton", name="g", exact=True)
    groups.fill("2000")
    groups.press("Enter")
    spinner = app.page.get_by_test_id("stSpinner").filter(has_text="Solving…")
    spinner.wait_for()
    expect(app.page.get_by_text("Stopped.")).to_be_hidden()
    app.click("Stop")
    app.sees("Stopped.")
    expect(spinner).to_be_hidden()
    app.click("Go on")
    spinner.wait_for()
    groups.fill("150")
    groups.press("Enter")
    app.click("Resample")
    app.page.get_by_role("tabpanel").get_by_role("button", name="Stop").click()
    app.page.get_by_role("button", name="Resample", exact=True).wait_for()
    app.settle()
    # Too large to solve ahead, so it updates on release.
    expect(app.page.get_by_role("button", name="Sweep λ")).to_have_count(0)
    before = app.profiles()
    app.slider("λ").press("End")
    app.wait_for_change(before)


def test_what_is_taken_away(visit):
    app = visit("/?v=1&tau=0.9&covariates=weekend&tab=export")
    drawn = app.profiles()
    assert app.download("PNG").path().read_bytes().startswith(b"\x89PNG")
    assert "Adaptive quantile" in app.download("SVG").path().read_text()
    assert "Adaptive quantile,00:00" in app.download("Segments (CSV)").path().read_text("utf-8")

    settings = app.download("Settings (JSON)").path()
    assert json.loads(settings.read_bytes())["version"] == 5
    other = visit("/?lam=tuned&tab=export")
    other.upload({"name": "s.json", "mimeType": "text/plain", "buffer": b"{}"})
    other.sees("not a fusedapp settings file")
    other.upload(settings)
    other.wait_for_link("covariates")
    assert other.profiles() == drawn
