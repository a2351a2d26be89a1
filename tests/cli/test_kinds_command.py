"""`fusedapp fit` on counts, and on a yes or no."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest

from fusedapp.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """On a cohort whose outcomes follow groups 3 to 5 of 8."""
    rng = np.random.default_rng(0)
    X, years = rng.normal(size=(400, 8)), rng.uniform(1, 9, 400)
    eta = X[:, 3:6].sum(axis=1)
    outcomes = {
        "early": np.where(rng.logistic(size=400) < eta - 1, "yes", "no"),
        "visits": rng.poisson(years * np.exp(eta / 4)),
        "years": years,
    }
    pd.DataFrame(X).add_prefix("soot_").assign(**outcomes).to_csv(tmp_path / "a.csv", index=False)
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        capsys.readouterr()
        assert main(["fit", "a.csv", "-x", "soot", *arguments.split()]) == 0
        return capsys.readouterr()

    return run


@pytest.mark.usefixtures("no_sliders")
@pytest.mark.parametrize(
    ("loss", "response"), [("logistic", "-y early"), ("poisson", "-y visits --exposure years")]
)
def test_the_json_the_report_its_snippet_and_its_settings_agree(run, tmp_path, loss, response):
    out = run(f"{response} --lam tuned --validate --predict a.csv --json --report a.html").out
    content, fits = json.loads(out), [f"fused_{loss}", f"adaptive_{loss}"]
    assert list(content["estimators"]) == fits
    assert content["estimators"][fits[1]]["change_points"] == [3, 6]
    assert content["validation"][fits[1]]["gain"] > 0.2
    assert len(content["validation"][fits[1]]["calibration"]["observed"]) == 10

    report = (tmp_path / "a.html").read_text("utf-8")
    assert "Held-out deviance" in report and "The answer in numbers" in report
    code, settings = map(html.unescape, re.findall(r"(?s)<pre>(.*?)</pre>", report)[:2])
    exec(code, names := {})
    assert names["fits"][fits[1]].coef.tolist() == content["estimators"][fits[1]]["coef"]
    assert names["found"].loss == loss and content["validation"]["evidence"]["gain"] > 0.2
    total = sum(row[fits[1]] for row in content["predictions"])
    assert total == pytest.approx(names["data"].y.sum())
    (tmp_path / "a.json").write_text(settings, "utf-8")
    assert json.loads(run("--settings a.json --json").out)["estimators"] == content["estimators"]


def test_the_text_names_the_event_and_speaks_in_odds_ratios(run):
    out = run("-y early --detect --lam auto --rule bic").out
    assert "from position 3 to 5" in out.splitlines()[0] and "The event is early = “yes”" in out
    assert "log of the odds ratio" in out and "% soot" in out
    assert "Recommended (detect): 2 changes" in out


def test_whole_numbers_keep_the_papers_four_and_get_a_suggestion(run):
    out = run("-y visits --no-evidence").out
    assert "(adaptive_quantile)" in out and "Add --response-kind count." in out


def test_overdispersion_is_warned_of_unless_lam_is_tuned(run):
    assert "times as much as the Poisson law" in run("-y visits --response-kind count").err
    assert not run("-y visits --response-kind count --lam tuned").err
