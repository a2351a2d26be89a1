"""The headline's words and numbers, against a truth that was planted."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.answer import answer
from fusedapp.model.sample import Sample
from fusedapp.words import amounts
from fusedapp.words.headline import headline


def lagged(n=500, noise=1.0, effect=-0.5, **options):
    """Mass follows Temp over lags 2 to 5, and Rain not at all."""
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=n + 12)})
    rows["Temp"], rows["Rain"] = 12 + 3 * rng.normal(size=(2, n + 12))
    rows["Mass"] = 90 + effect * rows.Temp.rolling(4, 1).sum().shift(2)
    rows["Mass"] += noise * rng.normal(size=n + 12)
    rows["Mass"] = np.exp(rows.Mass / 100) if options.get("log_response") else rows.Mass
    return fusedapp.from_frame(rows, ["Rain", "Temp"], "Mass", **{"lags": (0, 12)} | options)


def said_of(data, tau=0.5):
    return headline(data, answer(Sample.of(data), tau))


def numbers(pattern, text):
    return [float(number) for number in re.search(pattern.replace("#", r"([\d.]+)"), text).groups()]


def test_it_leads_with_what_matters_and_has_a_word_for_each_variable():
    lead, detail = said_of(lagged())
    pattern = r"^A degree higher Temp from 5 to 2 days before goes with # less Mass "
    estimate, lower, upper = numbers(pattern + r"\(90% interval # to #\)\.$", lead)
    assert lower < estimate < upper
    assert [lower, upper] == pytest.approx([2, 2], abs=0.15)
    assert numbers(r"^Over all 13 lags: # less", detail) == pytest.approx([2], abs=0.15)
    assert "little or no effect of Rain. The effect changes at lag 2 (over 99%) and lag 6" in detail


def test_after_a_logarithm_it_speaks_in_per_cent():
    lead, detail = said_of(lagged(log_response=True), tau=0.7)
    assert lead.startswith("At τ = 0.7, a degree higher Temp")
    assert numbers("goes with #% less Mass", lead) == pytest.approx([1.98], abs=0.15)
    assert "% less" in detail


def test_no_effect_is_told_from_too_little_data():
    assert said_of(lagged(1500, effect=0)).lead == (
        "There is little or no effect of Rain or Temp on Mass: each accounts for under 1% of the "
        "variation."
    )
    assert said_of(lagged(25, effect=0)).lead == (
        "There is too little data to tell whether Rain or Temp matters to Mass."
    )


def test_a_sure_effect_that_predicts_little_is_not_called_negligible():
    lead, detail = said_of(lagged(5000, noise=15))
    assert "Temp from" in lead
    assert "much else moves the response" in detail


def test_the_shift_is_one_that_the_data_have_seen():
    data = lagged()
    lead = said_of(replace(data, X=data.X / 1000, variables=("a", "absorbance"))).lead
    assert numbers("^0.001 more absorbance .* # less", lead) == pytest.approx([2], abs=0.15)


@pytest.mark.parametrize(
    ("options", "groups", "words"),
    [
        ({}, (0, 0), "on the same day"),
        ({}, (1, 1), "1 day before"),
        ({}, (0, 2), "from 2 days before to the same day"),
        ({}, (1, 9), "from 9 days to 1 day before"),
        ({"lags": (2, 5), "lag_step": 7}, (0, 3), "from 5 to 2 weeks before"),
        ({"after": True}, (3, 8), "from 3 to 8 days after"),
        (
            {"before": "01-05", "each_record": True},
            (1, 9),
            "from the previous 27 December to 4 January",
        ),
        ({"before": "01-05", "each_record": True}, (2, 2), "on 3 January"),
        ({"lags": None}, (5, 6), "from Saturday to Sunday"),
    ],
)
def test_stretches_are_named_in_the_order_of_time(options, groups, words):
    assert amounts.during(lagged(**options), *groups) == words


@pytest.mark.parametrize(
    ("effect", "words"),
    [
        ((-4.23, -5.04, -3.41), "4.2 less (3.4 to 5.0)"),
        ((651.0, 383.0, 1004.0), "650 more (380 to 1,000)"),
        ((4.0012, 3.9961, 4.0058), "4.001 more (3.996 to 4.006)"),
        ((0.141, -0.082, 0.353), "+0.14 (−0.08 to +0.35)"),
        ((0.0, 0.0, 0.0), "0 (0 to 0)"),
    ],
)
def test_an_interval_has_the_digits_that_it_needs(effect, words):
    assert amounts.outcome(fusedapp.simulate(), effect, 1.0) == words


def test_plot_has_the_same_lead_and_a_running_sum_that_ends_at_the_total():
    data = lagged()
    found = fusedapp.evidence(data.X, data.y)
    figure = fusedapp.plot(found, data)
    assert figure.layout.title.text.replace("<br>", " ") == said_of(data).lead
    sums = [trace.y for trace in figure.data if trace.name == "sum"]
    np.testing.assert_allclose(sums, found.coef.cumsum(axis=0).T, rtol=1e-6)
    assert fusedapp.plot(found).layout.title.text.startswith("A unit more x1 from group 2 to 5")


@pytest.mark.filterwarnings("ignore:A fit of the logarithm")
def test_predictions_have_an_interval_that_holds_new_responses():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(2400, 8))).add_prefix("x_")
    frame["y"] = np.exp(frame.x_2 + frame.x_3 + 0.5 * rng.standard_t(4, size=2400))
    data = fusedapp.from_frame(frame[:400], y="y", log_response=True)
    found = fusedapp.evidence(data.X, data.y, time_ordered=False)
    table = fusedapp.predict(found, data, frame[400:].drop(columns="y"))
    is_inside = frame.y[400:].between(table.Lower.to_numpy(), table.Upper.to_numpy())
    assert is_inside.mean() == pytest.approx(0.9, abs=0.04)


def planted_window(kind):
    """A unit more x at positions 2 and 3 adds 0.8 to η."""
    rng = np.random.default_rng(2)
    frame = pd.DataFrame(rng.normal(size=(1500, 6))).add_prefix("x_")
    ratio = np.exp(0.4 * (frame.x_2 + frame.x_3)) / 4
    frame["y"] = (
        rng.poisson(ratio) if kind == "count" else 1 * (rng.random(1500) < ratio / (1 + ratio))
    )
    return fusedapp.from_frame(frame, y="y", response_kind=kind)


@pytest.mark.parametrize(
    ("kind", "pattern", "truth"),
    [
        ("count", r"#% more y \(90% interval # to #\): a relative risk of", 100 * np.expm1(0.8)),
        ("yes-no", r"an odds ratio of # for y \(90% interval # to #\)", np.exp(0.8)),
    ],
)
def test_counts_and_yes_or_no_are_spoken_of_in_ratios(kind, pattern, truth):
    lead = said_of(planted_window(kind)).lead
    _, lower, upper = numbers(f"from position 2 to 3 goes with {pattern}", lead)
    assert lower < truth < upper < 1.5 * truth


def test_a_number_with_two_values_is_never_judged_by_its_median():
    data = planted_window("number")
    lead, detail = said_of(data, tau=0.7)
    assert numbers("^A unit more x from position 2 to 3 goes with # more y", lead) == pytest.approx(
        [0.8 * data.y.var()], abs=0.04
    )
    assert detail.endswith("these are effects on its mean.")
    with pytest.warns(fusedapp.ReliabilityWarning, match="hardly moves"):
        fusedapp.evidence(data)


@pytest.mark.usefixtures("shared")
def test_where_no_hour_is_sure_the_air_data_get_the_sums_beside_their_change(air):
    said = " ".join(said_of(air))
    assert re.search(r"higher T from \S+ to \S+ goes with .* of C6H6", said)
    assert "no sure place" not in said
