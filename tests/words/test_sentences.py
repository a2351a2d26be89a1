"""Each sentence is held against the numbers that it speaks of."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.answer import answer
from fusedapp.analysis.checks.shifts import typical_shift
from fusedapp.analysis.checks.validation import saving, validate
from fusedapp.analysis.doubts.gathering import all_doubts
from fusedapp.analysis.study import lessons
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.export import checks
from fusedapp.model.rows import Rows
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.words import findings
from fusedapp.words.headline import headline


def cautions(data, sample, settings, fits):
    return [doubt.text for doubt in all_doubts(data, sample, settings, fits, None)]


def said_of(data, tau=0.5):
    return headline(data, answer(Sample.of(data), tau))


@pytest.mark.parametrize(
    ("name", "y", "tau"), [("gasoline_nir.csv", "octane", 0.5), ("SeoulBikeData.csv", None, 0.9)]
)
def test_a_shuffled_response_shows_no_sign(shared, name, y, tau):
    data = fusedapp.read(shared / "data" / name, y=y)
    lead, detail = said_of(replace(data, y=np.random.default_rng(0).permutation(data.y)), tau)
    assert re.search("too little data|little or no effect", lead)
    assert not re.search("beats|changes", detail)


@pytest.mark.parametrize(
    "name",
    [
        "AirQualityUCI.xlsx",
        "air_quality_api_layout.csv",
        "chicago_nmmaps.csv",
        "london_air.csv",
        "dengue_features.csv",
    ],
)
def test_the_other_files_open_on_few_changes_and_a_headline_that_holds(shared, name):
    sample = Sample.of(fusedapp.read(shared / "data" / name))
    assert all(len(f.change_points) <= 8 for f in four_fits(sample, Settings(lam="tuned")).values())
    result = answer(sample, 0.5)
    assert result.evidence.any_change < 0.8 or result.changes_save[0] > 0


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("beijing_pm25.csv", "barely beats"),
        ("SeoulBikeData.csv", "clearly beats"),
        ("tecator.csv", "clearly beats"),
    ],
)
def test_a_file_with_changes_opens_on_a_few_and_its_answer(shared, name, verdict):
    sample = Sample.of(data := fusedapp.read(shared / "data" / name))
    for fit in four_fits(sample, Settings(lam="tuned")).values():
        assert 1 <= len(fit.change_points) <= 8
    lead, detail = headline(data, answer(sample, 0.5))
    assert "goes with" in lead
    assert "The effect changes" in detail
    assert verdict in detail
    assert "with care" not in detail


def test_the_error_of_a_saving_is_its_spread_over_samples():
    rng = np.random.default_rng(0)
    noise, signal = rng.normal(size=(2, 400, 200))
    runs = [saving(e, e + 5 * s, 0.5, Rows(200, False)) for e, s in zip(noise, signal, strict=True)]
    gains, errors = np.transpose(runs)
    assert errors.mean() == pytest.approx(gains.std(), rel=0.1)


def test_least_squares_is_not_marked_down_for_missing_tau(air):
    median, high = (validate(Sample.of(air), Settings(tau=tau), ["fused_ls"]) for tau in (0.5, 0.9))
    assert high.scores["fused_ls"].gain == median.scores["fused_ls"].gain > 0
    assert "less error" in findings.verdict(air, high, "fused_ls")
    table = checks.of_prediction(air, high, "fused_ls").table
    assert table["Judged by"].tolist() == ["quantile loss, τ = 0.9", "absolute error"]


@pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")
@pytest.mark.parametrize(("name", "y"), [("gasoline_nir.csv", "octane"), ("tecator.csv", "fat")])
def test_a_typical_shift_of_a_spectrum_stays_within_the_data(shared, name, y):
    data = fusedapp.read(shared / "data" / name, y=y)
    found = fusedapp.evidence(data.X, data.y)
    for start, stop in ((35, 37), (data.g // 2, data.g - 9), (0, data.g)):
        effect = found.effect_of_shift(0, start, stop, 1.0).estimate
        shift = (0, start, stop, typical_shift(data, effect, 0, start, stop))
        assert 0 < abs(found.effect_of_shift(*shift).estimate) <= data.y.std()
        assert not checks.of_shift(data, found, {}, shift).warnings
    assert "outside the data" in checks.of_shift(data, found, {}, (0, 35, 37, 2.0)).warnings[0]


def test_a_curve_is_not_given_a_list_of_places():
    rng = np.random.default_rng(0)
    data = fusedapp.simulate(300, 60, 1)
    y = data.X[:, :, 0] @ np.sin(np.linspace(0, 12, 60)) + rng.normal(size=300)
    lead, detail = said_of(replace(data, y=y))
    assert "goes with" in lead
    assert "but as a curve and not in steps. On held-out observations" in detail


def test_constants_are_named():
    data = fusedapp.simulate()
    data.X[:, :, 0], data.X[:, :3, 1] = 7.0, 0.0
    said = cautions(data, Sample.of(data), Settings(), {})
    assert said[0] == "x1 is the same for every observation, so it is given no effect."
    assert said[1].startswith("x2 never varies at 0, 1 and 2")


def test_a_study_claims_only_what_its_cell_shows():
    rows = pd.DataFrame(
        {
            "estimator": ["fused_ls", "adaptive_ls", "fused_quantile", "adaptive_quantile"],
            "errors": "cauchy",
            "p": 1,
            "overestimation": [22.0, 18.0, 14.0, 1.4],
            "paper_overestimation": [22.0, 10.0, 14.0, 1.4],
            "mad": [9.0, 8.0, 0.3, 0.2],
            "paper_mad": np.nan,
        }
    )
    title, why = lessons.about_detection(rows)
    assert "no sure cure" in title
    assert why.startswith("Adaptive least squares still finds 18.0")
    assert "cure that" in lessons.about_detection(rows.drop(1))[0]
    assert "overdo" in lessons.about_detection(rows.drop(1).replace(1.4, 0.3))[0]
    assert "breaks" in lessons.about_error(rows)
    assert "breaks" not in lessons.about_error(rows.assign(mad=0.2))
    assert "sizes of the jumps" in lessons.against_the_paper(rows)[0]


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ((-0.0812, 0.14), "−0.081 to +0.14"),
        ((1234, 1236), "+1,230 to +1,240"),
        ((0.0, 25.4), "0 to +25"),
    ],
)
def test_numbers_are_told_apart(numbers, words):
    assert " to ".join(findings.told_apart(*numbers)) == words
