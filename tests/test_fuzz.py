"""Damaged settings, links, summaries and tables give a result or an InputError, and nothing else.

For a longer search: FUSEDAPP_FUZZ_ROUNDS=20000 pytest tests/test_fuzz.py
"""

import gzip
import io
import json
import os
import random
import re
import zipfile
from contextlib import contextmanager
from dataclasses import asdict, fields
from functools import cache

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.study import lessons
from fusedapp.analysis.study.design import StudyDesign
from fusedapp.analysis.study.replication import MEASURES, replicate
from fusedapp.analysis.study.summary import beside_the_paper, read_summary, summarise
from fusedapp.analysis.study.workers import jobs_of
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.data.reading.table import ReadOptions, read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources.simulation import Scenario, simulate
from fusedapp.export.saved import Saved
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import study
from fusedapp.ui.pages import air_quality, monte_carlo, simulation
from fusedapp.ui.state import MODEL

ROUNDS = int(os.environ.get("FUSEDAPP_FUZZ_ROUNDS", 120))
WORDS = [
    *("", " ", "-", "nan", "inf", "-inf", "1e308", "1e-320", "1e999", "9" * 401, "9" * 5000, "-1"),
    *(
        "0",
        "1",
        "2",
        "0.5",
        "1,2",
        "1,2,3",
        ",",
        "tuned",
        "paper",
        "true",
        "²",
        "٣",
        "\0",
        "\ud800",
    ),
    *(
        "0001-01-01",
        "9999-12-31",
        "2031-02-30",
        "24:00",
        "99:99",
        '"',
        "\n",
        "=1",
        "utf-16",
        "idna",
    ),
    *("time", "warmth", "draw", "trend", "month", "wide", "weekdays", "snv", "hex", "0-99999"),
]
VALUES = [
    *WORDS,
    *(
        None,
        True,
        False,
        0,
        -1,
        1,
        2,
        2**63,
        10**400,
        0.5,
        1e-320,
        1e308,
        float("nan"),
        float("inf"),
    ),
    *([], {}, [","], [[]], [None], [0, 3], [10**400, 1], [1e308, 1e308], {"a": {}}, {"draw": [1]}),
]


@contextmanager
def cleanly(case):
    try:
        yield
    except fusedapp.InputError as error:
        assert len(str(error).encode()) < 2000, repr(case)[:300]
    except Exception as error:
        raise AssertionError(f"{error!r:.300} from {case!r:.600}") from error


@cache
def hours():
    rng = np.random.default_rng(0)
    times = pd.date_range("2031-03-03", periods=24 * 5, freq="h")
    return pd.DataFrame({"time": times, "warmth": rng.normal(size=120), "draw": rng.random(120)})


def tiny_fits(settings):
    data = simulate(Scenario(n=12, g=3, p=2, segments=2), 0)
    return four_fits(Sample.of(data, settings.intercept, settings.standardize), settings)


def test_settings_files():
    recipe = Recipe(time=("time",), predictors=("warmth",), response="draw")
    sound = json.loads(
        Saved(recipe=recipe, scenario=Scenario(n=9, g=4, p=1, segments=2)).to_json("")
    )
    sound["reading"] = asdict(ReadOptions())
    places = [(None, key) for key in sound]
    places += [(key, name) for key in sound if isinstance(sound[key], dict) for name in sound[key]]
    csv, loaded = hours().to_csv(index=False).encode(), 0
    for seed in range(3 * ROUNDS):
        rng, content = random.Random(seed), json.loads(json.dumps(sound))
        (section, name), value = rng.choice(places), rng.choice(VALUES)
        (content[section] if section else content)[name] = value
        with cleanly((section, name, value)):
            saved = Saved.from_json(json.dumps(content).encode())
            loaded += 1
            saved.to_json("").encode()
            if section == "model":
                tiny_fits(saved.settings)
            elif section == "simulation":
                simulate(saved.scenario, saved.seed)
            elif section:
                table = read_table(csv, "a.csv", saved.reading)
                build_dataset(table, guess_recipe(table, **asdict(saved.recipe)))
    assert loaded > ROUNDS / 10


def test_links():
    pages = (air_quality._PARAMETERS, simulation._PARAMETERS, monte_carlo._PARAMETERS)
    dials, accepted = {"n": 9, "g": 4, "p": 1, "segments": 1}, 0
    for name, parameter in {k: p for page in pages[::-1] for k, p in page.items()}.items():
        for text in WORDS:
            with cleanly((name, text)):
                try:
                    value = parameter.parse(text)
                except ValueError:  # the page says so, and uses the default
                    continue
                accepted += 1
                if name in MODEL:
                    tiny_fits(Settings(**{name: value}))
                elif name in (field.name for field in fields(Scenario)):
                    simulate(Scenario(**dials | {name: value}), 0)
    assert accepted > 50


def damaged(content, rng):
    """Cells replaced in text, or else bytes cut, repeated and changed."""
    if content[:2].isalpha() and b"\0" not in content and rng.random() < 0.7:
        parts = re.split(rb"([,;\n])", content)
        for _ in range(rng.choice((1, 1, 3, 30))):
            reach = rng.choice((10, len(parts)))
            parts[rng.randrange(0, reach, 2)] = rng.choice(WORDS).encode(errors="surrogatepass")
        return b"".join(parts)
    for _ in range(rng.choice((1, 2, 5))):
        at, length = rng.randrange(len(content) + 1), rng.choice((1, 1, 4, 60, len(content)))
        middle = rng.choice((b"", rng.randbytes(min(length, 60)), 2 * content[at : at + length]))
        content = content[:at] + middle + content[at + length :]
    return content


def test_summaries():
    design = StudyDesign(p=(1,), g=(10, 20), segments=("2",), errors=("normal",), replications=2)
    rows = pd.DataFrame(replicate(design, jobs_of(design)))
    sound, opened = summarise(rows, design).to_csv(index=False).encode(), 0
    for seed in range(ROUNDS):
        with cleanly(content := damaged(sound, random.Random(seed))):
            summary = read_summary(content)
            opened += 1
            cell = summary[summary.g == summary.g.iloc[0]]
            (
                lessons.about_detection(cell),
                lessons.about_error(cell),
                lessons.against_the_paper(cell),
            )
            for measure in set(MEASURES) & set(study.MEASURE_TITLES):
                beside_the_paper(summary, measure)
                json.dumps(study.comparison(cell, measure), allow_nan=False)
            json.dumps(study.growth(summary, "mad"), allow_nan=False)
    assert opened


def test_a_summary_of_a_million_columns_is_refused_unread(monkeypatch):
    monkeypatch.delattr(pd, "read_csv")
    for content in (b"a," * 10**6 + b"\n1", b"format,p\n" + b"1," * 10**6, b"format\n" * 10**6):
        with pytest.raises(fusedapp.InputError, match=r"summary\.csv"):
            read_summary(content)


@cache
def tables():
    def written(write):
        write(buffer := io.BytesIO())
        return buffer.getvalue()

    def zipped(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(zipfile.ZipInfo("a.csv"), csv)

    csv = hours().round({"warmth": 2, "draw": 2}).to_csv(index=False).encode()
    wide = (
        pd.DataFrame(hours().warmth.to_numpy().reshape(20, 6)).add_prefix("T_").assign(y=range(20))
    )
    return [
        csv,
        csv,
        wide.to_csv(index=False).encode(),
        hours().to_csv(index=False, sep=";", decimal=",", date_format="%d/%m/%Y;%H").encode(),
        hours().melt("time").to_csv(index=False).encode(),
        csv.decode().encode("utf-16"),
        gzip.compress(csv, mtime=0),
        written(zipped),
        written(hours().to_parquet),
        written(lambda buffer: wide.to_excel(buffer, index=False)),
    ]


def test_tables():
    built = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        with cleanly((seed, content := damaged(rng.choice(tables()), rng))):
            table = read_table(content, "a")
            data = build_dataset(table, guess_recipe(table))
            assert np.isfinite(data.X).all()
            built += 1
    assert built > ROUNDS / 10


@pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning", "error::RuntimeWarning")
def test_any_two_files_with_any_choices():
    rng = random.Random(0)
    steps = ["15min", "h", "3h", "D", "D", "B", "7D", "MS", "ME", "YS"]
    choices = {
        "lags": [(0, 1), (0, 3), (2, 40)],
        "each_record": [True, False],
        "before": ["02-29", "09-30"],
        "after": [True],
        "lag_step": [2, 7],
        "working_days": [True, False],
        "response_ending": [True, False],
        "hour_ending": [True, False],
        "zone": ["same", "UTC", "America/Sao_Paulo"],
        "months": ["6-8", "Nov-Feb"],
        "max_gap": [2],
        "cycle": ["hours", "days", "months"],
        "covariates": ["trend", "month", "weekday"],
        "next_period": [True],
    }

    of_lags = ("before", "after", "lag_step", "working_days")

    def file(name, step, days):
        start = pd.Timestamp(rng.choice(["2031-01-05", "2031-01-01 09:30"]))
        zone = rng.choice([None, None, "UTC", "Asia/Kolkata"])
        times = pd.date_range(start, start + pd.Timedelta(days=days), freq=step, tz=zone)
        times = times[: rng.choice([1, 3, *[None] * 20])]
        rows = pd.DataFrame({"time": times, name: [rng.random() for _ in times]})
        rows = pd.concat({"a": rows, "b": rows}, names=["farm"]) if rng.random() < 0.3 else rows
        return rows.sample(frac=rng.choice([1, 1, 0.7]), replace=rng.random() < 0.2, random_state=0)

    for _ in range(ROUNDS):
        options = {
            name: rng.choice(values)
            for name, values in choices.items()
            if rng.random() < (0.75 if name == "lags" else 0.13)
        }
        options = {k: v for k, v in options.items() if "lags" in options or k not in of_lags}
        k = rng.randrange(len(steps))
        other = min(max(k + rng.randint(-2, 4), 0), len(steps) - 1)
        days = (8, 30, 90, 500, 500, 500, 900, 1500, 1500, 4000)[min(k, other)]
        first, second = file("x", steps[k], days), file("y", steps[other], days)
        options |= {"site": "farm"} if first.index.nlevels > 1 and rng.random() < 0.8 else {}
        role = rng.choice(["response_file"] * 3 + ["with_files"])
        with cleanly((options, role, first.head(2), second.head(2))):
            data = fusedapp.from_frame(first, "x", "y", **{role: second}, **options)
            assert np.isfinite(data.X).all()
            assert len(data.index) == len(data.y) == data.n
