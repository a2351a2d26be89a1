"""The settings that cures use, and a doubt in the words of each surface."""

import html
import json

import numpy as np
import pandas as pd
import pytest

import fusedapp
from benchmarks.trust import traps
from fusedapp.cli import main
from fusedapp.surfaces import in_python, on_a_page


@pytest.fixture
def days():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(12, 5)), columns=["x_1", "x_2", "x_3", "x_4", "y"])
    return frame.assign(date=pd.date_range("2031-01-01", periods=12), pen=[7, 7, 9] * 4)


def test_what_is_left_out_is_listed_with_its_reason(days):
    days.loc[11, "y"] = 0
    data = fusedapp.from_frame(
        days, "x", "y", leave_out=["2031-01-02", "2031-01-05..2031-01-06", "zeros"]
    )
    assert data.y.tolist() == days.y.drop([1, 4, 5, 11]).tolist()
    assert data.left_out == tuple(
        (f"2031-01-{d:02}", "set aside on request") for d in (2, 5, 6, 12)
    )
    with pytest.raises(fusedapp.InputError, match=r"no observation “May”.*like “2031-01-01”"):
        fusedapp.from_frame(days, "x", "y", leave_out="May")


def test_a_cluster_may_be_numbered_or_blank_and_new_data_need_none(days):
    days["pen"] = days.pen.where(days.index > 1)
    data = fusedapp.from_frame(days, "x", "y", cluster="pen", leave_out="2031-01-12")
    assert data.clusters.tolist() == [0, 1, 2, 3, 3, 2, 3, 3, 2, 3, 3]
    new = days.drop(columns=["pen", "y"])[:3]
    assert len(fusedapp.predict(fusedapp.fit(data), data, new)) == 3
    with pytest.raises(fusedapp.InputError, match="one cluster"):
        fusedapp.from_frame(days.assign(pen=1), "x", "y", cluster="pen")


def test_a_cluster_may_come_with_the_response(days):
    days["id"] = list("abcdefghijkl")
    first, second = days.drop(columns=["y", "pen", "date"]), days[["id", "y", "pen"]]
    data = fusedapp.from_frame(first, "x", "y", response_file=second, cluster="pen")
    assert data.clusters.tolist() == [0, 0, 1] * 4


def test_mothers_who_share_a_date_are_not_told_to_make_income_a_site():
    rng = np.random.default_rng(0)
    births = pd.DataFrame(rng.normal(size=(600, 5)), columns=["x_1", "x_2", "x_3", "x_4", "y"])
    births["date"] = pd.Timestamp("2031-01-01") + pd.to_timedelta(rng.integers(40, size=600), "D")
    for name, levels in (("Income", 40), ("Age", 25), ("Parity", 4)):
        births[name] = rng.integers(levels, size=600)
    data = fusedapp.from_frame(births, "x", "y")
    assert (data.n, data.warnings) == (600, ())


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--lags 0-21", "lags=(0, 21)"),
        ("--each-record", "each_record=True"),
        ("--no-header", "header=False"),
        ("--member", "member=..."),
        ("--where 'the farm=Ash (old)'", "where={'the farm': 'Ash (old)'}"),
        ("--site 'Bo'\"'\"'s farm'", 'site="Bo\'s farm"'),
        ("--missing -999", "missing=-999"),
        ("--hour-ending --no-response-ending", "hour_ending=True, response_ending=False"),
    ],
)
def test_a_flag_is_a_keyword_in_python_and_nothing_on_a_page(flags, keywords):
    assert in_python(f"Do so ({flags}), or not (ever).") == f"Do so ({keywords}), or not (ever)."
    assert on_a_page(f"Do so ({flags}), or not (ever).") == "Do so, or not (ever)."


def test_python_is_refused_in_its_own_words(days):
    with pytest.raises(fusedapp.InputError, match=r"\(lags=\(0, 21\)\)"):
        fusedapp.from_frame(days, "x", "y", after=True)


def run(capsys, trap, tmp_path, *flags):
    trap.frame.to_csv(file := tmp_path / "trap.csv", index=False)
    own = ["--lags", "0-9", "--covariate", "x"] if "lags" in trap.options else []
    assert main(["fit", str(file), "-x", "x", "-y", "y", *own, *flags]) == 0
    return capsys.readouterr().out


def test_the_command_and_its_report_put_the_doubt_in_the_headline(capsys, tmp_path):
    trap, report = traps.replicates(np.random.default_rng(0)), tmp_path / "report.html"
    trap = trap._replace(frame=trap.frame.drop(columns=trap.frame.columns[25:60]))
    lead, detail, cure = run(capsys, trap, tmp_path, "--report", str(report)).splitlines()[:3]
    assert "But with each piece counted once, this effect" in lead
    assert "99%" not in detail
    assert cure == "  To cluster by piece, add: --cluster piece"
    assert lead in html.unescape(report.read_text("utf-8"))


def test_the_cure_in_the_json_can_be_added_to_the_command(capsys, tmp_path):
    trap = traps.collinear(np.random.default_rng(0))
    (doubt,) = json.loads(run(capsys, trap, tmp_path, "--json", "--evidence"))["doubts"]
    assert list(doubt) == ["kind", "text", "cure"]
    cured = json.loads(run(capsys, trap, tmp_path, "--json", "--evidence", *doubt["cure"]))
    assert (cured["doubts"], cured["covariates"], cured["variables"]) == ([], [], ["x"])
    assert [(s["first"], s["last"]) for s in cured["evidence"]["stretches"]] == [(0, 0)]
