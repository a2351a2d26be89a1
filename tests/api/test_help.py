"""help() teaches, and a slip of the pen is put right."""

import doctest
import inspect
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import fusedapp

PUBLIC = {name: getattr(fusedapp, name) for name in fusedapp.__all__}
TAKE_OPTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
TAKE_OPTIONS.append("FusedGroupRegressor")


@pytest.mark.filterwarnings("error::fusedapp.ReliabilityWarning")
@pytest.mark.parametrize("name", ["fusedapp", *PUBLIC])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PUBLIC.get(name, fusedapp).__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert any(line.want for line in example.examples)
    assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("name", TAKE_OPTIONS)
def test_every_parameter_and_the_result_are_described(name):
    _, *parts = re.split(r"(?m)^(.+)\n-{3,}$", inspect.getdoc(PUBLIC[name]))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    entries = re.findall(r"(?m)^\**(\w[\w, ]*?)(?: : .*)?\n    \S", sections["Parameters"])
    assert ", ".join(entries).split(", ") == list(inspect.signature(PUBLIC[name]).parameters)
    assert sections.get("Returns", sections.get("Attributes", "")).strip()


@pytest.mark.parametrize("name", TAKE_OPTIONS)
def test_an_unknown_option_is_refused_in_the_public_name(name):
    with pytest.raises(fusedapp.InputError, match=f"^{name} has no option 'zzz'. Its opt") as info:
        PUBLIC[name](zzz=1)
    assert isinstance(info.value, TypeError)


@pytest.mark.parametrize(
    ("name", "options", "meant"),
    [
        ("fit", {"lambda_": 1}, "lam"),
        ("fit", {"alpha": 1}, "lam"),
        ("fit", {"Tau": 0.3}, "tau"),
        ("fit", {"loss": "quantil"}, "quantile"),
        ("fit", {"lam": "tune"}, "tuned"),
        ("path", {"standardise": True}, "standardize"),
        ("tune", {"adaptve": True}, "adaptive"),
        ("stability", {"random_state": 1}, "seed"),
        ("validate", {"adaptive_lambda": 1}, "adaptive_lam"),
        ("validate", {"lam": "Tuned"}, "tuned"),
        ("evidence", {"cluster": [1]}, "clusters"),
        ("read", {"seperator": ";"}, "separator"),
        ("read", {"lag": (0, 3)}, "lags"),
    ],
)
def test_a_slip_names_what_was_meant(name, options, meant):
    with pytest.raises(fusedapp.InputError, match=f"Did you mean '{meant}'"):
        PUBLIC[name](fusedapp.simulate(), **options)


@pytest.fixture(scope="module")
def visits():
    """Three records a day, so clusters, with a covariate and an exposure."""
    rng = np.random.default_rng(0)
    days = pd.DataFrame({"date": pd.date_range("2030-01-01", periods=40)})
    days["heat"] = rng.normal(size=40)
    records = pd.DataFrame({"date": days.date.repeat(3), "people": rng.integers(50, 99, 120)})
    records["visits"] = rng.poisson(records.people / 5)
    shaping = {"lags": (0, 2), "each_record": True, "covariates": "weekend", "exposure": "people"}
    return days, fusedapp.from_frame(days, "heat", "visits", response_file=records, **shaping)


def test_a_datasets_arrays_alone_say_what_they_leave_out(visits):
    days, data = visits
    with pytest.warns(fusedapp.ReliabilityWarning, match="has covariates and exposure,") as said:
        bare = fusedapp.fit(data.X, data.y, "poisson")
    assert said[0].filename == __file__
    with pytest.warns(fusedapp.ReliabilityWarning, match=r"has clusters, .*fusedapp.fit\(data"):
        fusedapp.fit(data.X[:90], data.y[:90], "poisson", "tuned", covariates=None, exposure=1)
    with warnings.catch_warnings(action="error"):
        meant = fusedapp.fit(data.X, data.y, "poisson", covariates=None, exposure=None)
    assert np.array_equal(meant.coef, bare.coef)
    with pytest.raises(fusedapp.InputError, match="Fit the Dataset itself"):
        fusedapp.predict(bare, data, days)


def test_a_result_predicts_a_dataset(visits):
    _, data = visits
    for result in (fusedapp.fit(data), fusedapp.path(data, lams=2)):
        expected = result.predict(data.X, data.covariates, data.exposure)
        assert np.array_equal(result.predict(data), expected)
