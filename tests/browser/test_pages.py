from playwright.sync_api import expect


def test_simulation_opens_on_figure_1_and_follows_its_controls(visit):
    app = visit("/simulation")
    app.sees("the paper's Figure 1")
    assert all(word in app.chart_text() for word in ("true β", "missed", "Synthetic data"))
    app.headline()
    app.is_accessible()
    app.takes_over_from_the_sketch("λ")
    picture = app.download("SVG")
    assert "synthetic" in picture.suggested_filename
    assert "Synthetic data" in picture.path().read_text("utf-8")
    before = app.profiles()
    app.page.get_by_role("spinbutton", name="n", exact=True).fill("30")
    app.page.keyboard.press("Enter")
    app.wait_for_change(before)
    app.wait_for_link("n")
    app.click("Learn", "link")
    app.tab("The model")
    app.sees("g·p = 60 and n = 30")


def test_monte_carlo_fills_in_stops_and_continues(visit):
    app = visit("/monte_carlo?v=1&g=20,50&replications=1000")
    app.click("Run")
    app.sees("Plain fusion over-detects")
    app.page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    app.sees("Continue")
    app.charts(6)
    app.is_accessible()
    stopped_at = app.page.get_by_text("of 4,000 replications").inner_text()
    app.click("Continue")
    expect(app.page.get_by_text("of 4,000 replications")).not_to_have_text(stopped_at)


def test_every_lesson_is_live(visit):
    app = visit("/learn?lesson=gamma")
    app.is_accessible()
    app.takes_over_from_the_sketch("γ")
    for tab, label in (
        ("1 · λ", "λ"),
        ("3 · Outliers", "Outlier"),
        ("4 · τ", "τ"),
        ("5 · q", "q"),
        ("6 · Where?", "Correlation"),
    ):
        app.tab(tab)
        app.page.get_by_role("tabpanel").get_by_role("slider", name=label, exact=True).wait_for()
        app.settle()
        before = app.profiles()
        app.slider(label).press("End")
        app.wait_for_change(before)
