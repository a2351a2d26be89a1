import io
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fusedapp
from benchmarks.live_app import PROFILES
from benchmarks.wide import spectra_file


def as_upload(content, name="mine.csv"):
    content = content.encode() if isinstance(content, str) else content
    return {"name": name, "mimeType": "text/plain", "buffer": content}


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
    app.upload(as_upload(spectra_file(40, 2151)))
    before = app.profiles()
    assert len(before[0]) == 2151
    app.slider("λ").hover()
    app.page.mouse.down()
    app.page.mouse.move(0, 300)
    app.wait_for_change(before)
    assert app.link == {}


def test_a_shuffled_response_and_then_another_file(visit, air, air_file):
    frame = pd.DataFrame(air.X[:, :, 0]).add_prefix("T_")
    frame["y"] = np.random.default_rng(0).permutation(air.y)
    app = visit("/your_data")
    app.upload(as_upload(frame.to_csv(index=False)))
    assert re.match("There is (too little data|little or no effect)", app.headline())
    assert not np.diff(app.profiles()).any()
    app.slider("λ").press("Home")
    app.wait_for_link("lam_factor")
    app.click("mine.csv")
    app.upload(air_file)
    app.sees("357 days used; 34 left out")
    app.settle()
    assert app.link == {}
    tuned = fusedapp.fit(air.X, air.y, lam="tuned")
    assert np.array(app.profiles()[:2]) == pytest.approx(tuned.coef.T, rel=1e-4)
    app.click("Close this file")
    app.sees("Bring a CSV")


def test_an_old_link_awaits_its_file_and_back_undoes_the_last_change(visit, air_file):
    app = visit("/your_data?v=1&lam=0.001")
    app.upload(air_file)
    app.sees("λ 0.001")
    app.slider("λ").press("ArrowRight")
    app.page.wait_for_function("!location.search.endsWith('0.001')")
    app.headline()
    before, link = app.profiles(), app.link

    app.choose("Groups", "Half-hours of a day")
    app.sees("Time of day")
    app.choose("Groups", "Hours of a day")
    app.sees("Hour of day")
    app.headline()
    drawn = app.page.locator(".fused-live .textpoint").all_text_contents()
    meant = app.page.eval_on_selector(PROFILES, "p => p.data.flatMap(t => t.ids ? t.text : [])")
    assert Counter(filter(None, meant)) <= Counter(drawn)
    app.choose("Summarised by its", "mean")
    app.wait_for_change(before)
    changed = app.profiles()
    app.page.go_back()
    app.wait_for_change(changed)
    assert (app.profiles(), app.link["lam"]) == (before, link["lam"])
    app.sees("Explaining daily maximum")


def test_overruled_guesses_survive_a_change_of_page_and_the_file_stays_private(visit, air_file):
    app = visit("/your_data")
    app.upload(air_file)
    app.sees("357 days used")
    app.choose("Summarised by its", "sum")
    app.click("Learn", "link")
    app.sees("Six short lessons")
    app.click("Your data", "link")
    app.sees("daily sum of C6H6(GT) by T, RH")
    predictors = app.page.locator("[class*=st-key-your_data-predictors]")
    predictors.get_by_role("button", name="Clear all").click()
    app.sees("No predictor")
    app.choose("Predictors", "AH")
    app.sees("by AH in 24 groups")
    visit(app.page.url).sees("Bring a CSV")


def test_an_ambiguous_date_is_asked_about_and_a_sentinel_warned_of(visit):
    rng = np.random.default_rng(0)
    rows = [
        f"{day:02}/03/2024,{hour},{rng.normal():.2f},{-999 if day == hour else rng.normal():.2f}"
        for day in range(1, 13)
        for hour in range(24)
    ]
    app = visit("/your_data")
    app.upload(as_upload("\n".join(["date,hour,load,temp", *rows])))
    app.page.get_by_role("button", name="Day first").click()
    app.sees("12 days used")
    expect(app.page.get_by_test_id("stAlertContentWarning").first).to_contain_text("-999")


def test_rubbish_gets_a_message_and_the_controls_stay(visit):
    app = visit("/your_data")
    app.upload(as_upload(bytes(range(256)) * 9, "photo.csv"))
    app.page.wait_for_selector("[data-testid=stAlertContentError]")
    app.sees("How it is read")


def test_column_names_stay_text(visit, tmp_path):
    nasty = "<b>*x*</b> $a$ %{y} [l](http://localhost/a) :smile: </script>"
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 5)), columns=[f"={nasty}_{j}" for j in range(5)])
    frame[f"<img src=x> {nasty}"] = 9 * frame.iloc[:, 4] + rng.normal(size=40)
    app = visit("/your_data?tab=what_if")
    app.upload(as_upload(frame.to_csv(index=False), "*a* <i>.csv"))
    app.sees("association in these data")
    said = app.headline()
    main = app.page.get_by_test_id("stMain")
    assert nasty in app.chart_text()
    for part in (main, app.page.get_by_test_id("stSidebarUserContent")):
        assert f"<img src=x> {nasty}" in part.inner_text().replace("\u2060", "")
        assert part.locator("a, img, em, b:not(.fused-headline > b), i, .katex").count() == 0
    assert f"<img src=x> {nasty}" in said
    app.tab("Data and downloads")
    written = pd.read_csv(io.BytesIO(app.download("Coefficients (CSV)").path().read_bytes()))
    assert f"'={nasty}" in set(written.Term)
    app.download("Report (HTML)").save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    report.charts(4)
    assert nasty in report.page.locator("h1").inner_text()
    assert report.page.locator("img").count() == 0
