import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect


def as_upload(content, name="mine.csv"):
    content = content.encode() if isinstance(content, str) else content
    return {"name": name, "mimeType": "text/plain", "buffer": content}


def test_the_real_files_that_need_no_choices(visit, shared):
    app = visit("/your_data")
    for name, words, axis in (
        ("AirQualityUCI.csv", "357 days used", "Hour of day"),
        ("gasoline_nir.csv", "outside the paper's theory", "nm"),
        ("AirQualityUCI.xlsx", "357 days used", "Hour of day"),
        ("air_quality_api_layout.csv", "357 days used", "Hour of day"),
    ):
        app.upload(shared / "data" / name)
        app.sees(words)
        app.settle()
        assert np.shape(app.profiles()) == ((4, 401) if axis == "nm" else (8, 24))
        assert axis in app.chart_text()
        app.click("Close this file")
        app.sees("Bring a CSV")


def test_seoul_survives_a_change_of_page_and_stays_private(visit, shared):
    app = visit("/your_data")
    app.upload(shared / "data" / "SeoulBikeData.csv")
    app.sees("365 days used")
    app.choose("Summarised by its", "sum")
    app.click("Learn", "link")
    app.sees("Five short lessons")
    app.click("Your data", "link")
    app.sees("daily sum of Rented Bike Count by Temperature(°C), Humidity(%)")
    visit(app.page.url).sees("Bring a CSV")


def test_beijing_with_the_guesses_overruled(visit, shared):
    app = visit("/your_data")
    app.upload(shared / "data" / "beijing_pm25.csv")
    app.sees("Explaining daily maximum of pm2.5")
    app.settle()
    app.page.locator(".st-key-your_data-predictors").get_by_role("button", name="Clear all").click()
    app.sees("No predictor")
    app.choose("Predictors", "TEMP")
    app.choose("Predictors", "DEWP")
    app.sees("by TEMP, DEWP in 24 groups")
    app.sees("1,571 days used; 255 left out")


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
    frame[f"<img src=x> {nasty}"] = rng.normal(size=40)
    app = visit("/your_data?tab=what_if")
    app.upload(as_upload(frame.to_csv(index=False), "*a* <i>.csv"))
    app.sees("association in these data")
    app.settle()
    main = app.page.get_by_test_id("stMain")
    assert nasty in app.chart_text()
    assert main.inner_text().replace("\u2060", "").count(f"<img src=x> {nasty}") == 2
    assert main.locator("a, img, em, b, i, .katex").count() == 0
    app.tab("Export")
    written = pd.read_csv(io.BytesIO(app.download("Coefficients (CSV)").path().read_bytes()))
    assert f"'={nasty}" in set(written.Term)
    app.download("Report (HTML)").save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    report.charts(3)
    assert nasty in report.page.locator("h1").inner_text()
    assert report.page.locator("img").count() == 0
