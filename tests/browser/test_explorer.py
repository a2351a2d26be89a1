import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import fusedapp
from benchmarks.live_app import ANSWER, PROFILES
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
    drawn = app.page.locator(ANSWER).text_content()
    for amount in re.findall(r"[−+]?[\d.]+ to [−+]?\d+\.\d+|[\d.]+ µg/m³ \w+|\d+% ± \d+%", said):
        assert amount in drawn
    assert "gap" not in app.page.locator(".fused-status").inner_text()
    app.sees("De Vito")
    assert app.link == {}
    app.is_accessible()
    # Those below wait until they are scrolled to.
    assert app.page.locator(".js-plotly-plot").count() == 2
    app.charts(5)
    app.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    # The charts give way to whatever comes to stand above them.
    app.page.locator("h1").evaluate("title => (title.style.paddingBottom = '80px')")
    app.fits_the_first_screen()
    app.page.locator("h1").evaluate("title => (title.style.paddingBottom = '')")
    ranges = "plot => ['', 2, 3, 4].map(i => String(plot.layout['yaxis' + i].range))"
    assert len(set(app.page.eval_on_selector(PROFILES, ranges))) == 4
    app.page.get_by_text("Same y-axis").click()
    app.wait_for_link("shared_axis")
    assert len(set(app.page.eval_on_selector(PROFILES, ranges))) == 1
    app.page.set_viewport_size({"width": 683, "height": 384})  # at 200 % zoom
    app.page.locator(".fused-stacked").wait_for()
    for selector in (".fused-headline b", f"{ANSWER} .nsewdrag"):
        expect(app.page.locator(selector).first).to_be_in_viewport(ratio=0.9)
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


def test_each_slider_changes_the_chart_and_the_link_reproduces_it(visit, air):
    app = visit(PAPER)
    app.headline()
    chances = app.chances()
    for label in ("λ", "Adaptive λ", "γ", "q"):
        before = app.profiles()
        app.slider(label).press("ArrowLeft")
        assert app.chances() == chances  # the answer depends on none of these
        app.wait_for_change(before)
        app.wait_for_link(SLIDERS[label])

    # It is never shown for another τ.
    box, mouse, before = app.slider("τ").bounding_box(), app.page.mouse, app.profiles()
    app.slider("τ").hover()
    mouse.down()
    mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 10)
    app.sees("Release to weigh the evidence")
    assert app.chances() == []
    app.wait_for_change(before)
    mouse.up()
    app.wait_for_link("tau")
    assert app.headline().startswith(f"At τ = {app.link['tau']}, ")
    assert app.chances() not in ([], chances)

    chosen = {name: float(app.link[name]) for name in SLIDERS.values()}
    assert_shows(app, air, **chosen)
    app.page.reload()
    assert_shows(app, air, **chosen)
    app.click("Your data", "link")
    expect(app.page.locator(PROFILES)).to_have_count(0)
    app.settle()
    app.click("Air quality", "link")
    app.wait_for_link("q")
    assert_shows(app, air, **chosen)
    before = app.profiles()
    app.click("Reset the model")
    app.wait_for_change(before)
    assert_shows(app, air, lam="tuned")
    app.page.wait_for_function("!location.search")


def test_the_chart_follows_a_drag_and_a_sweep_but_never_a_frame_of_other_settings(visit, air):
    app = visit("/air_quality?v=1&lam=paper")
    expect(app.page.get_by_text("Page not found")).to_have_count(0)
    app.headline()
    before = app.profiles()
    app.wait_for_frames("q")
    box, mouse = app.slider("q").bounding_box(), app.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"], box["y"] + 10, steps=4)
    app.page.locator(".fused-live-plot canvas").wait_for()
    assert_shows(app, air, q=math.inf)
    assert "q" not in app.link
    mouse.up()
    app.wait_for_link("q")
    assert app.link["q"] == "inf"
    changed = app.profiles()
    app.page.go_back()
    app.wait_for_change(changed)
    assert app.profiles() == before

    app.click("Sweep λ")
    app.page.wait_for_function("document.querySelector('.fused-live input').value > 4")
    app.click("Pause")
    app.page.wait_for_function("/lam=\\d/.test(location.search)")
    app.settle()
    assert_shows(app, air, lam=float(app.link["lam"]))

    app.wait_for_frames("λ")
    before = app.profiles()
    app.page.get_by_text("Standardise", exact=True).click()
    app.wait_for_change(before)
    app.slider("λ").press("Home")
    expect(app.page.locator(".fused-stale")).to_have_count(0)
    unfused = four_fits(Sample.of(air, True, True), Settings(lam=0.0))["fused_ls"].coef
    per_deviation = unfused * Sample.of(air, True, True).scales
    assert app.profiles()[0] == pytest.approx(per_deviation[:, 0], rel=1e-4)


def test_a_switch_shows_at_once_what_the_server_then_confirms(visit):
    app = visit("/?v=1&gamma=2&end=2004-05-15")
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


def test_a_late_headline_leaves_an_open_list_alone_and_a_click_is_never_lost(visit):
    app = visit(PAPER)
    page = app.page

    def with_a_headline_on_its_way(tau, label, typed):
        """The list opens just after the browser has asked for the run that brings the headline."""
        page.evaluate(
            """tau => {
              const chart = fusedapp.charts['live-air_quality'];
              chart.pollIn = () => {};
              chart.move('tau', tau);
              chart.commit();
            }""",
            tau,
        )
        page.wait_for_function("tau => location.search.includes(tau)", arg=tau)
        app.sees("Weighing the evidence")
        app.settle()
        box = page.get_by_role("combobox", name=label)
        box.evaluate("box => box.scrollIntoView({ block: 'center' })")
        box.click()
        box.press_sequentially(typed)
        options, place = page.get_by_role("option").all_inner_texts(), box.bounding_box()
        # Streamlit's lists make up these events when they are drawn again, but only now and then.
        box.evaluate(
            """box => new MutationObserver((_, watch) => {
              if (document.querySelector('.fused-headline[aria-busy=false]')) watch.disconnect();
              for (const type of ['focusout', 'focusin']) document.dispatchEvent(new Event(type));
            }).observe(document.body, { childList: true, subtree: true })"""
        )
        page.wait_for_function(
            """() => {
              fusedapp.couriers['live-air_quality'].now({ poll: true, number: Math.random() });
              return document.querySelector('.fused-headline[aria-busy=false]');
            }""",
            polling=500,
        )
        app.settle()
        assert box.input_value() == typed
        assert box.bounding_box() == pytest.approx(place, abs=2)
        assert page.get_by_role("option").all_inner_texts() == options != []
        page.keyboard.press("Escape")

    with_a_headline_on_its_way("0.45", "Estimator", "Fused q")
    with_a_headline_on_its_way("0.55", "Adjust for", "week")
    page.locator("h1").click()

    page.get_by_role("button", name="Pin this fit").evaluate(
        """button => {
          fusedapp.couriers['live-air_quality'].now({ context: '', values: [], number: 1 });
          button.click();
        }"""
    )
    app.sees("Pinned.")
    app.slider("Adaptive λ").press("End")
    app.sees("Since the pin you changed: adaptive λ")
    app.sees("Adaptive quantile: lost")
    assert "pinned" in app.chart_text()


def test_a_tab_comes_into_view_when_a_link_or_a_click_opens_it(visit, air, is_real):
    app = visit("/?v=1&tab=path")
    expect(app.page.get_by_text("Fused least squares, now λ = 0.00679")).to_be_in_viewport()
    assert_shows(app, air)
    expect(app.page.get_by_role("tab")).to_have_count(5)
    app.headline()
    for tab, words, charts in (
        ("What if?", "Where Temperature (°C) is 2 higher" if is_real else "higher throughout", 1),
        ("Does it predict?", "Predicts each fifth", 4),
        ("Data and downloads", "Report (HTML)", 4),
    ):
        # As a user finds the tabs: just above the foot of the screen.
        app.page.get_by_role("tablist").evaluate("tabs => tabs.scrollIntoView({block: 'end'})")
        app.tab(tab)
        expect(app.page.get_by_text(words)).to_be_in_viewport()
        app.charts(1 + charts)
    assert b'"tau": 0.5' in app.download("Settings (JSON)").path().read_bytes()
    assert app.download("PNG").path().read_bytes().startswith(b"\x89PNG")
    with app.page.expect_download() as download:
        app.page.locator(".fused-fits").get_by_role("button", name="SVG").click()
    assert "Adaptive quantile" in download.value.path().read_text()


def test_long_work_can_be_stopped(visit):
    app = visit("/simulation?v=1&n=2000&g=20&p=1&segments=5&tab=stability")
    groups = app.page.get_by_role("spinbutton", name="g", exact=True)
    groups.fill("2000")
    groups.press("Enter")
    spinner = app.page.get_by_test_id("stSpinner").filter(has_text="Solving…")
    spinner.wait_for()
    expect(spinner).to_be_in_viewport()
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
