import subprocess
import sys

import pytest
from playwright.sync_api import expect


def test_simulation_opens_on_figure_1_and_follows_its_controls(visit):
    app = visit("/simulation")
    app.sees("the paper's Figure 1")
    assert all(word in app.chart_text() for word in ("true β", "missed", "Synthetic data"))
    app.page.get_by_text("MED is the median residual").scroll_into_view_if_needed()
    expect(app.page.locator("th", has_text="Overestimation")).to_have_count(1)
    before = app.profiles()
    app.page.get_by_role("spinbutton", name="g", exact=True).fill("12")
    app.page.keyboard.press("Enter")
    app.wait_for_change(before)
    assert len(app.profiles()[0]) == 12
    app.choose("Errors", "Skewed")
    assert app.link == {"v": "1", "g": "12", "errors": "skewed"}
    before = app.profiles()
    app.click("New sample")
    app.wait_for_change(before)
    app.wait_for_link("seed")


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("g=2000&p=20&n=99999999999", ["past a limit", "the limit is 20,000"]),
        ("segments=50", ["do not fit in 20 groups"]),
        ("n=2&g=1&p=1&segments=1&noise=0", ["too little data"]),
    ],
)
def test_simulation_at_its_limits(visit, link, words):
    app = visit(f"/simulation?v=1&{link}")
    for each in words:
        app.sees(each)


def test_monte_carlo_fills_in_stops_and_continues(visit):
    app = visit("/monte_carlo?v=1&g=20,50&replications=1000")
    app.click("Run")
    app.sees("Plain fusion over-detects")
    app.page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    app.sees("Continue")
    app.charts(6)
    stopped_at = app.page.get_by_text("of 4,000 replications").inner_text()
    app.click("Continue")
    expect(app.page.get_by_text("of 4,000 replications")).not_to_have_text(stopped_at)


def test_monte_carlo_runs_to_the_end_and_opens_the_commands_results(visit, tmp_path):
    app = visit("/monte_carlo?v=1&g=20&replications=3")
    app.click("Run")
    app.sees("6 of 6 replications")
    design = ["--p", "2", "--g", "9", "--segments", "3", "--n", "30", "60", "--replications", "2"]
    study = [sys.executable, "-m", "fusedapp", "study", "--workers", "1", "--out", tmp_path]
    subprocess.run([*study, *design], check=True, capture_output=True)
    app.click("Open results")
    app.upload(tmp_path / "replications.csv")
    app.sees("Choose the summary.csv")
    app.upload(tmp_path / "summary.csv")
    app.sees("(ln n / n)")
    app.charts(6)


def test_every_lesson_is_live_and_the_model_checks_the_current_data(visit):
    app = visit("/simulation?v=1&n=30")
    app.click("Learn", "link")
    for tab, label in (
        ("1 · λ", "λ"),
        ("2 · Weights", "γ"),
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
    app.tab("The model")
    app.sees("g·p = 60 and n = 30")
