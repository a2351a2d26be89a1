import io
import re
from collections import Counter

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.live_app import PROFILES
from benchmarks.wide import spectra_file


def test_a_real_file_opens_on_a_few_changes_and_its_answer(visit, shared):
    app = visit("/your_data")
    app.upload(shared / "data" / "gasoline_nir.csv")
    said = app.headline()
    assert "The effect changes" in said
    assert "clearly beats" in said
    assert "with care" not in said
    jumps = np.diff(app.profiles())
    assert set(jumps.reshape(4, -1, jumps.shape[1]).any(axis=1).sum(axis=1)) <= set(range(1, 9))
    assert "nm" in app.chart_text()
    app.fits_the_first_screen()
    assert not app.page.locator(".fused-live .x2tick text").evaluate_all(
        """ticks => ticks.some(tick => tick.getBoundingClientRect().right
             > tick.ownerSVGElement.getBoundingClientRect().right)"""
    )


def test_a_whole_spectrum_opens_tuned_and_follows_a_drag(visit):
    app = visit("/your_data")
    app.upload((spectra_file(40, 2151), "spectra.csv"))
    before = app.profiles()
    assert len(before[0]) == 2151
    app.slider("λ").hover()
    app.page.mouse.down()
    app.page.mouse.move(0, 300)
    app.wait_for_change(before)
    assert app.link == {}


def test_a_link_awaits_its_file_and_the_choices_outlast_a_change_of_page(visit):
    frame = pd.DataFrame({"time": pd.date_range("2031-03-03", periods=24 * 70, freq="h")})
    frame["temp"], frame["load"] = np.random.default_rng(0).normal(size=(2, len(frame)))
    app = visit("/your_data?v=1&lam=0.001")
    app.upload((frame, "mine.csv"))
    app.sees("λ 0.001")
    app.headline()  # the run that brings it must leave the closed parts their values
    app.click("the hours of the day")
    expect(app.page.get_by_role("radio", name="the hours of the day")).to_be_checked()
    app.click("the days of the week", "radio")
    app.sees("Day of week")
    app.settle()
    drawn = app.page.locator(".fused-live .textpoint").all_text_contents()
    meant = app.page.eval_on_selector(PROFILES, "p => p.data.flatMap(t => t.ids ? t.text : [])")
    assert Counter(filter(None, meant)) <= Counter(drawn)
    assert app.link["lam"] == "0.001"

    app.click("Learn", "link")
    app.sees("short lessons")
    app.click("Your data", "link")
    app.sees("weekly maximum of load of")
    app.page.reload()  # a new session, with the same link
    app.sees("Bring a CSV")


def test_column_names_stay_text(visit, tmp_path):
    nasty = "<b>*x*</b> $a$ %{y} [l](http://localhost/a) :smile: </script>"
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 5)), columns=[f"={nasty}_{j}" for j in range(5)])
    frame[f"<img src=x> {nasty}"] = 9 * frame.iloc[:, 4] + rng.normal(size=40)
    app = visit("/your_data?tab=what_if")
    app.upload((frame, "*a* <i>.csv"))
    app.sees("association in these data")
    said = app.headline()
    assert nasty in app.chart_text()
    app.page.locator(".st-key-choice-response button").first.click()
    app.sees("What is to be explained?")
    names = {".st-key-choice-response": nasty, ".st-key-choices-response": f"<img src=x> {nasty}"}
    names |= {"[data-testid=stMain]": nasty, "[data-testid=stSidebarUserContent]": "*a* <i>.csv"}
    for selector, name in names.items():
        part = app.page.locator(selector).first
        assert name in part.inner_text().replace("\u2060", "")
        markup = part.locator("a, img, em, i, .katex").or_(
            part.locator("b", has_text=re.compile("^.?x.?$"))
        )
        assert markup.all_text_contents() == []
    assert f"<img src=x> {nasty}" in said
    app.page.keyboard.press("Escape")
    app.tab("Data and downloads")
    written = pd.read_csv(io.BytesIO(app.download("Coefficients (CSV)").path().read_bytes()))
    assert f"'={nasty}" in set(written.Term)
    app.download("Report (HTML)").save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    report.charts(4)
    assert nasty in report.page.locator("h1").inner_text()
    assert report.page.locator("img").count() == 0
