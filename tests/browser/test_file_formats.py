import numpy as np
import pandas as pd

from tests.data.reading.writers import mat, zipped


def open_reading_controls(app, name, content, shown):
    app.upload({"name": name, "mimeType": "application/octet-stream", "buffer": content})
    app.sees(shown)
    app.headline()
    app.click(name)
    app.page.get_by_text("How it is read").click()


def choose(app, label, option):
    app.page.get_by_role("combobox", name=label).click()
    app.page.get_by_role("option", name=option, exact=True).click()


def test_yearly_files_are_stacked_when_asked(visit):
    rng, files = np.random.default_rng(0), {}
    for year in (2029, 2030, 2031):
        frame = pd.DataFrame({"time": pd.date_range(str(year), periods=240, freq="h")})
        frame["temp"], frame["load"] = rng.normal(size=(2, 240))
        files[f"weather_{year}.csv"] = frame.to_csv(index=False)
    app = visit("/your_data")
    open_reading_controls(app, "years.zip", zipped(files), "10 days used")
    app.sees("several files that look alike")
    choose(app, "File in the zip", "Stack 3 files: weather_2029.csv to weather_2031.csv")
    app.sees("30 days used")
    app.settle()
    assert not app.page.get_by_text("several files that look alike").count()


def test_a_table_is_chosen_among_matlabs(visit):
    rng = np.random.default_rng(0)
    sizes = {"X": (40, 8), "y": 40, "newX": (30, 8), "newY": 30}
    content = mat(**{name: rng.normal(size=size) for name, size in sizes.items()})
    app = visit("/your_data")
    open_reading_controls(app, "spectra.mat", content, "40 rows used")
    choose(app, "Table", "newX, newY")
    app.sees("30 rows used")
    app.settle()
