from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.cli import main
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

SAVED = Settings(gamma=1.5)


@pytest.fixture(scope="module")
def report_file(air_file, tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    assert main(["fit", str(air_file), "--gamma", "1.5", "--report", str(file)]) == 0
    return file


def test_a_report_leads_with_the_answer_and_its_sliders_work_offline(visit, report_file, air):
    def assert_shows(**moved):
        fits = four_fits(sample, replace(SAVED, **moved))
        expected = np.concatenate([fit.coef.T for fit in fits.values()])
        assert np.array(report.profiles()) == pytest.approx(expected, rel=1e-4, abs=1e-6)

    assert report_file.stat().st_size < 8e6
    sample, report = Sample.of(air), visit(report_file.as_uri())
    page = report.page
    for selector in ("h1", ".headline", ".fused-answer-plot"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.5)
    assert page.locator("h1").inner_text().startswith("Which hours of T and RH matter")
    assert "objective 1" not in page.locator("main").inner_text()
    assert not page.locator("pre:visible").count()
    assert_shows()
    report.is_accessible()

    # Each moves alone: the one before goes back.
    for label, key, moved in (
        ("λ", "Home", {"lam": 0.0}),
        ("Adaptive λ", "Home", {"adaptive_lam": 0.0}),
        ("γ", "ArrowRight", {"gamma": 2.0}),
        ("τ", "End", {"tau": 0.99}),
    ):
        report.slider(label).press(key)
        assert_shows(**moved)
    expect(report.slider("γ")).to_have_attribute("aria-valuetext", "1.5")
    report.slider("q").hover()
    box = report.slider("q").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] + 10, steps=2)
    expect(page.locator(".fits canvas")).to_be_visible()
    assert_shows(q=1.0)
    page.mouse.up()
    report.click("Back to the saved settings")
    assert_shows()
    page.get_by_text("Code and settings").click()
    clipped = "blocks => blocks.some(block => block.scrollWidth > block.clientWidth)"
    assert not page.locator("pre").evaluate_all(clipped)

    # On paper: the saved fits, dark on white, and no wider than the page.
    report.slider("q").press("End")
    page.emulate_media(color_scheme="dark")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    layouts = page.locator(".js-plotly-plot:visible").evaluate_all("all => all.map(p => p.layout)")
    assert {(each["width"], each["template"]["layout"]["paper_bgcolor"]) for each in layouts} == {
        (690, "#fff")
    }
    assert_shows()
