import argparse
import html
import json
import re
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.cli import main
from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.export.saved import Saved
from fusedapp.export.snippet import _source
from fusedapp.model.estimator import TITLES


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def test_prints_the_segments(run, air_file, shared):
    status, out, _ = run("fit", air_file, "--detect")
    assert status == 0
    assert "3 changes, at 10:00, 14:00 and 21:00" in out
    assert "357 days used; 34 left out" in out
    assert "Recommended" in out
    assert "goes with" in out.splitlines()[0]
    assert "The effect changes between" in out.splitlines()[1]
    assert (
        run("fit", air_file, "--lam", "tuned", "--no-evidence")[1].count("1 change, at 11:00") == 4
    )


def test_what_was_left_out_takes_a_few_lines(run, shared):
    flags = ["-x", "TEMP", "-y", "pm2.5", "--no-evidence"]
    out = run("fit", shared / "data" / "beijing_pm25.csv", *flags)[1]
    assert [line for line in out.splitlines() if "left out," in line] == [
        "  left out, 255 × pm2.5 is missing"
    ]


def test_tuned_is_pythons(run, air_file, air):
    fits = json.loads(run("fit", air_file, "--json", "--lam", "tuned")[1])["estimators"]
    for name, got in fits.items():
        loss = "squared" if name.endswith("ls") else "quantile"
        expected = fusedapp.fit(air.X, air.y, loss, "tuned", name.startswith("adaptive"))
        assert (got["lam"], got["coef"]) == (expected.lam, expected.coef.tolist())


def test_json_and_flags(run, air_file, air):
    flags = ["--lam", 0.1, "--adaptive-lam", 0.3, "--gamma", 2, "--tau", 0.7, "--q", "inf"]
    result = json.loads(run("fit", air_file, "--json", "--no-intercept", *flags)[1])
    assert [result[key] for key in ("n", "g", "p", "variables")] == [357, 24, 2, ["T", "RH"]]
    assert result["groups"][14] == "14:00"
    assert list(result["estimators"]) == list(TITLES)
    expected = fusedapp.fit(air.X, air.y, "quantile", 0.3, True, 0.1, 2, 0.7, float("inf"), False)
    got = result["estimators"]["adaptive_quantile"]
    assert (got["lam"], got["intercept"]) == (0.3, 0)
    assert got["change_points"] == expected.change_points
    assert got["objective"] == pytest.approx(expected.objective)


def test_evidence_is_pythons(run, air_file, air):
    result = json.loads(run("fit", air_file, "--json", "--evidence", "--tau", 0.7, "--seed", 3)[1])
    got, expected = result["evidence"], fusedapp.evidence(air.X, air.y, tau=0.7, seed=3)
    assert got["probability"] == expected.probability.tolist()
    assert got["windows"] == [list(window) for window in expected.windows]
    assert (got["upper"], got["tau"], got["settled"]) == (expected.upper.tolist(), 0.7, True)
    assert "only about 3 of the 357" in run("fit", air_file, "--tau", 0.99)[2]


def test_auto_tunes_all_four(run, air_file, air):
    fits = json.loads(run("fit", air_file, "--json", "--lam", "auto")[1])["estimators"]
    assert len({fit["lam"] for fit in fits.values()}) == 4
    expected = fusedapp.fit(air.X, air.y, lam="auto", adaptive=True, pilot_lam="auto")
    assert fits["adaptive_ls"]["lam"] == pytest.approx(expected.lam)


@pytest.mark.parametrize(
    ("name", "flags", "shape"),
    [
        ("AirQualityUCI.xlsx", [], [357, 24, 2]),
        ("air_quality_api_layout.csv", [], [357, 24, 2]),
        ("beijing_pm25.csv", ["-x", "TEMP", "-x", "DEWP", "-y", "pm2.5"], [1571, 24, 2]),
        ("gasoline_nir.csv", ["-y", "octane"], [60, 401, 1]),
        (
            "SeoulBikeData.csv",
            ["-x", "Temperature(°C)", "-x", "Humidity(%)", "-y", "Rented Bike Count"],
            [365, 24, 2],
        ),
    ],
)
def test_real_files(run, shared, name, flags, shape):
    _, out, err = run("fit", shared / "data" / name, "--json", *flags)
    result = json.loads(out)
    assert [result[key] for key in "ngp"] == shape
    assert all(fit["certified"] for fit in result["estimators"].values())
    assert ("outside the paper's theory" in err) == (name == "gasoline_nir.csv")


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--tau", 2], "tau must be"), (["-y", "benzene"], "no column"), (["--settings", "x"], "“x”")],
)
def test_bad_input_exits_2(run, air_file, flags, words):
    status, out, err = run("fit", air_file, "--json", *flags)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("fit a.csv --lambda 2", "--lam"),
        ("fit a.csv --covariates=trend", "--covariate"),
        ("fit a.csv --log_response", "--log-response"),
        ("study --replicates 5", "--replications"),
    ],
)
def test_a_misspelt_flag_names_the_right_one(line, meant, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(line.split())
    assert capsys.readouterr().err.endswith(f"Did you mean {meant}?\n")


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run("--port", taken.getsockname()[1])
    assert status == 2
    assert "Choose another --port" in err


@pytest.fixture
def small_file(tmp_path):
    data, file = fusedapp.simulate(60, 6, 1), tmp_path / "a.csv"
    pd.DataFrame(data.X[:, :, 0]).add_prefix("x").assign(y=data.y).to_csv(file, index=False)
    return file


@pytest.mark.usefixtures("no_sliders")
def test_a_report_changes_nothing_that_is_printed_and_holds_settings_that_repeat_it(
    run, small_file, tmp_path
):
    file, report = small_file, tmp_path / "a.html"
    flags = ["fit", file, "-y", "y", "--json", "--lam", "auto"]
    printed = run(*flags, "--report", report)[1]
    assert printed == run(*flags)[1]
    blocks = re.findall(r"<pre>(.*?)</pre>", report.read_text("utf-8"), re.DOTALL)
    (tmp_path / "s.json").write_text(html.unescape(blocks[1]), "utf-8")
    assert run("fit", file, "--json", "--settings", tmp_path / "s.json")[1] == printed
    for bad in ([file], [tmp_path / "no" / "a.html"], [report, "--no-evidence"]):
        assert run(*flags, "--report", *bad)[:2] == (2, "")


def test_the_report_is_written_though_the_reader_closes_the_pipe(small_file, tmp_path):
    command = ["-um", "fusedapp", "fit", small_file, "-y", "y", "--report", tmp_path / "a.html"]
    with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "The answer in numbers" in (tmp_path / "a.html").read_text("utf-8")


def test_settings_and_the_snippet_bring_back_three_files(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    days = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=700)})
    days.assign(x=rng.normal(size=700)).to_csv("x.csv", index=False)
    days.assign(z=rng.normal(size=700)).to_csv("z.csv", index=False)
    days.sample(60, replace=True, random_state=0).assign(y=rng.normal(size=60)).to_csv("y.csv")
    flags = "-x x -x z -y y --response-file y.csv --with-file z.csv --lags 0-3 --lag-step 2 --after"
    add_data_options(parser := argparse.ArgumentParser())
    given = parser.parse_args(f"x.csv {flags} --each-record --months 2-11".split())
    data, recipe, _ = load_dataset(given)
    saved = Saved(recipe=recipe)
    (tmp_path / "saved.json").write_text(saved.to_json("x.csv"))
    assert main(["fit", "x.csv", "--settings", "saved.json", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["n"], result["notes"]) == (data.n, list(data.notes))
    exec(f"import fusedapp; again = {_source(data, saved, 'x.csv')}", scope := {})
    assert scope["again"].fingerprint == data.fingerprint
