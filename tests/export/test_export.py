import io
import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.changes.evidence import evidence
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.cli import main
from fusedapp.data.reading.files import open_table, with_others
from fusedapp.data.reading.table import ReadOptions, read_table
from fusedapp.data.shaping.air_quality import air_quality_recipe
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.sources.air_source import stand_in_source
from fusedapp.data.sources.simulation import Scenario, simulate
from fusedapp.export import tables
from fusedapp.export.saved import Saved
from fusedapp.export.snippet import snippet
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

SETTINGS = Settings(lam=0.02, gamma=1.5, tau=0.7, q=math.inf, sparse_lam=0.001, standardize=True)

# As the first release wrote it. Every later one must read it.
VERSION_1 = b"""{
  "format": "fusedapp-settings", "version": 1, "written_by": "fusedapp 1.0.0", "source": "x",
  "model": {"lam": 0.02, "adaptive_lam": null, "gamma": 1.5, "tau": 0.7, "q": "inf",
            "sparse_lam": 0.001, "intercept": true, "standardize": true},
  "data": {"shape": "long", "time": ["Date", "Time"], "day_first": null,
           "predictors": ["T", "AH"], "response": "C6H6(GT)", "aggregate": "max", "cycle": "hours",
           "next_period": false, "max_gap": 0, "start": "2004-05-01", "end": null, "weekdays": [],
           "covariates": ["weekend"], "missing": [-200.0]},
  "reading": {}
}"""


def fits_of(data, settings=SETTINGS):
    return four_fits(Sample.of(data, settings.intercept, settings.standardize), settings)


def two_files():
    rng = np.random.default_rng(0)
    keys = [pd.date_range("2031-01-01", periods=30), ["Ash", "Elm", "Oak"], ["heat", "rain"]]
    x = pd.Series(
        rng.normal(size=180), pd.MultiIndex.from_product(keys, names=["date", "town", "kind"])
    )
    x.rename("value").to_csv("x.csv")
    np.exp(x.unstack().heat).rename("visits").to_csv("y.csv")
    table = with_others(open_table("x.csv", ReadOptions()), "y.csv", None, None)
    choices = {
        "lags": (0, 4),
        "site": "town",
        "where": {"town": ["Ash", "Oak"]},
        "log_response": True,
    }
    recipe = guess_recipe(table, predictors="rain", covariates="trend", **choices)
    return build_dataset(table, recipe), Saved(recipe=recipe), "x.csv"


@pytest.fixture(params=["simulation", "air", "stand-in", "file", "two files"])
def analysis(request, tmp_path, monkeypatch):
    """(data, how it was made, the user's file name)"""
    if request.param == "simulation":
        scenario = Scenario(n=50, g=9, p=2, segments=3, errors="t", correlation=0.4)
        return simulate(scenario, 7), Saved(scenario=scenario, seed=7), None
    if request.param == "two files":
        monkeypatch.chdir(tmp_path)
        return two_files()
    if request.param == "file":
        name, rng = "it's mine.csv", np.random.default_rng(0)
        frame = pd.DataFrame(
            rng.normal(size=(40, 6)), columns=[*(f"a_{j}" for j in range(5)), 'y"']
        )
        monkeypatch.chdir(tmp_path)
        frame.to_csv(name, sep=";", index=False)
        reading = ReadOptions(separator=";")
        table = read_table((tmp_path / name).read_bytes(), name, reading)
        recipe = guess_recipe(table)
        return build_dataset(table, recipe), Saved(recipe=recipe, reading=reading), name
    options = {"covariates": ("weekend",), "start": "2004-05-01"}
    source = stand_in_source()
    recipe = air_quality_recipe(source.table, "AH", **options)
    if request.param == "stand-in":
        return source.dataset("AH", **options), Saved(recipe=recipe), None
    monkeypatch.setenv("FUSEDAPP_AIR_QUALITY", str(request.getfixturevalue("air_file")))
    return fusedapp.air_quality("AH", **options), Saved(recipe=recipe), None


def assert_snippet_agrees(data, saved, file):
    scope, fits = {}, fits_of(data, saved.settings)
    exec(snippet(data, saved, file, fits), scope)
    for name, fit in fits.items():
        assert np.array_equal(scope["fits"][name].coef, fit.coef)
    expected = evidence(Sample.of(data, saved.settings.intercept), tau=saved.settings.tau)
    assert np.array_equal(scope["found"].probability, expected.probability)


def test_the_snippet_gives_the_same_numbers(analysis):
    data, made_by, file = analysis
    assert_snippet_agrees(data, replace(made_by, settings=SETTINGS), file)


@pytest.mark.parametrize(
    "settings",
    [
        Settings(lam="tuned", intercept=False),
        Settings(lam="tuned", lam_factor=0.1, adaptive_factor=2),
        Settings(lam=(0.3, 0.01), adaptive_lam=0.2),
    ],
)
def test_each_fits_own_lam_survives_the_snippet_and_the_file(settings):
    scenario = Scenario(n=50, g=9, p=2, segments=3)
    saved = Saved(settings=settings, scenario=scenario)
    assert_snippet_agrees(simulate(scenario, 0), saved, None)
    assert Saved.from_json(saved.to_json("source").encode()) == saved


def test_settings_survive_the_file(analysis):
    saved = replace(analysis[1], settings=SETTINGS)
    assert Saved.from_json(saved.to_json("source").encode()) == saved


def test_the_command_finds_the_second_file_beside_the_first(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data, saved, _ = two_files()
    (tmp_path / "s.json").write_text(saved.to_json("source"), "utf-8")
    monkeypatch.chdir(tmp_path.parent)
    main(["fit", str(tmp_path / "x.csv"), "--settings", str(tmp_path / "s.json"), "--json"])
    coef = json.loads(capsys.readouterr().out)["estimators"]["fused_ls"]["coef"]
    assert coef == fits_of(data, Settings())["fused_ls"].coef.tolist()


def test_the_command_loads_version_1_and_flags_overrule_it(air_file, tmp_path, capsys):
    (tmp_path / "s.json").write_bytes(VERSION_1)
    main(["fit", str(air_file), "--settings", str(tmp_path / "s.json"), "--tau", "0.2", "--json"])
    result = json.loads(capsys.readouterr().out)
    data = fusedapp.read(air_file, ["T", "AH"], start="2004-05-01", covariates="weekend")
    for name, fit in fits_of(data, replace(SETTINGS, tau=0.2)).items():
        assert result["estimators"][name]["coef"] == fit.coef.tolist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"{", b"", "not JSON"),
        (b"fusedapp-settings", b"other", "not a fusedapp settings file"),
        (b'"version": 1', b'"version": 6', "newer fusedapp"),
        (b'"tau": 0.7', b'"tau": "high"', "tau must be"),
        (b'"tau"', b'"tao"', "may hold only"),
        (b'"reading": {}', b'"reading": {"header_line": "x"}', "a whole number"),
        (b'"reading": {}', b'"simulation": {"n": 5}', "lacks n, g, p"),
    ],
)
def test_bad_settings_files(old, new, words):
    with pytest.raises(ValueError, match=words):
        Saved.from_json(VERSION_1.replace(old, new))


def test_csv_is_marked_synthetic_and_holds_no_formula():
    data = replace(fusedapp.simulate(), variables=("=1+1", "@SUM(A1)", "-x"))
    fits = fits_of(data, Settings())
    for make in (tables.all_segments, tables.all_coefficients, tables.fitted_values):
        table = pd.read_csv(io.BytesIO(tables.to_csv(make(data, fits), data)))
        assert table.Source.str.startswith("SYNTHETIC").all()
        text = [*table.columns, *table.select_dtypes("str").to_numpy().ravel()]
        assert not any(str(cell).startswith(("=", "@", "-", "+")) for cell in text)
    table = pd.read_csv(io.BytesIO(tables.to_csv(tables.all_coefficients(data, fits), data)))
    written = table.query("Estimator == 'Fused quantile' and Term != 'Intercept'").Coefficient
    assert written.to_numpy() == pytest.approx(fits["fused_quantile"].coef.ravel())
