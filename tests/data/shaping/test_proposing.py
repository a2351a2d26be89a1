"""The question that a page offers for a file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fusedapp.data.reading.table import read_table, table_from_frame
from fusedapp.data.shaping import roles
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.shaping.proposing import in_their_roles, is_the_only_question, propose
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.words import question

DATES = pd.date_range("2031-01-01", periods=800)
SEASON = np.sin(2 * np.pi * DATES.day_of_year.to_numpy() / 365)
NOISE = np.random.default_rng(0).normal(size=(4, 800))
COUNTS = np.random.default_rng(0).poisson(20, 800)


def daily(**columns):
    return table_from_frame(pd.DataFrame({"date": DATES, **columns}))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("doy", DATES.day_of_year),
        ("Tag im Jahr", DATES.day_of_year),
        ("semana", DATES.isocalendar().week.to_numpy(dtype=int)),
        ("mois", DATES.month),
        ("jour", (DATES.day_of_week + 1) % 7),
        ("finde", DATES.day_of_week >= 5),
        ("t0", 5 * np.arange(800)),
        ("Day of Week", COUNTS % 7),
        ("BirdID", COUNTS),
        ("patient_no", COUNTS),
        ("Cohort", DATES.year),
        ("constant", 3.5),
    ],
)
def test_no_calendar_or_identifier_is_proposed(name, values):
    table = daily(**{name: np.asarray(values, dtype=float) * np.ones(800)}, a=NOISE[0], b=NOISE[1])
    recipe = propose(table, {"time": ("date",)})
    assert (recipe.response, recipe.predictors) == ("b", ("a",))


@pytest.mark.parametrize("name", ["humid", "lipid", "NO", "acid", "template"])
def test_names_that_only_look_like_bookkeeping_are_measures(name):
    table = daily(**{name: NOISE[0]})
    assert roles.measures(table, Recipe(time=("date",)), [name]) == [name]
    assert not roles.is_temperature(name)


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("admissions", COUNTS, "count"),
        ("visits", COUNTS + 0.5, "number"),
        ("visits", 500 * COUNTS, "number"),
        ("score", COUNTS, "number"),
        ("storms", COUNTS // 8 - 1, "count"),
        ("flooded", COUNTS > 24, "yes-no"),
    ],
)
def test_the_kind_of_response(name, values, kind):
    table = daily(temp=NOISE[0], **{name: np.maximum(values, 0)})
    assert propose(table, {}).response_kind == kind
    assert guess_recipe(table).response_kind == "number"
    assert propose(table, {"response_kind": "number"}).response_kind == "number"


def test_a_population_is_the_exposure():
    recipe = propose(daily(cases=COUNTS, population=900 + COUNTS[::-1], rain=NOISE[0]), {})
    assert (recipe.exposure, recipe.predictors) == ("population", ("rain",))


@pytest.mark.parametrize(
    ("moves", "covariates"),
    [
        (0, ()),
        (SEASON, ("trend",)),
        (DATES.day_of_week == 5, ("weekday",)),
        (9 * SEASON + (DATES.day_of_week > 4), ("trend", "weekday")),
    ],
)
def test_it_adjusts_for_what_the_response_moves_with(moves, covariates):
    assert propose(daily(spend=NOISE[0], sales=NOISE[1] + moves), {}).covariates == covariates


def test_a_monthly_series_is_adjusted_by_the_month():
    months = pd.date_range("2031-01-01", periods=120, freq="MS")
    sales = 3 * (months.month == 12) + NOISE[0, :120] / 3
    table = table_from_frame(
        pd.DataFrame({"date": months, "spend": NOISE[1, :120], "sales": sales})
    )
    recipe = propose(table, {})
    assert (recipe.lags, recipe.covariates) == ((0, 11), ("month",))


def test_what_is_chosen_stays_and_the_rest_follows_it():
    table = daily(deaths=COUNTS, temp=NOISE[0], rain=NOISE[1])
    recipe = propose(table, {"response": "temp", "cycle": "days", "covariates": ()})
    assert (recipe.predictors, recipe.lags, recipe.response_kind) == (("rain",), None, "number")


def test_a_file_with_its_own_response_takes_another_as_predictors():
    deaths, dust = daily(deaths=COUNTS, temp=NOISE[0]), daily(dust=NOISE[1])
    assert in_their_roles([dust, deaths]) == (1, None)


@pytest.mark.parametrize(
    ("recipe", "step", "words"),
    [
        ({"lags": (1, 11)}, 7 * 86_400, "weeks 1 to 11 before"),
        ({"lags": (0, 21), "lag_step": 7}, 86_400, "the 21 weeks before"),
        ({"lags": (0, 5), "lag_step": 3, "after": True}, 86_400, "the 5 3-day blocks after"),
        ({"lags": (0, 150), "before": "05-20"}, 86_400, "the 150 days before 20 May"),
        ({"lags": (0, 15), "before": "09-30"}, 31 * 86_400, "the 15 months before September"),
        ({"groups": (7, 17)}, 3600, "hours 7 to 17"),
    ],
)
def test_the_groups_in_words(recipe, step, words):
    assert question.groups(Recipe(**recipe), step) == words


@pytest.mark.parametrize(
    ("files", "said", "shape"),
    [
        ("chicago_nmmaps.csv", "death count temp trend weekday", (5093, 22, 1)),
        (
            "dengue_cases.csv dengue_features.csv",
            "total_cases count station_avg_temp_c trend city",
            (1112, 12, 1),
        ),
        ("Mass.rda MassClimate.rda", "Mass number Temp", (47, 151, 1)),
        ("gasoline_nir.csv", "octane number 900 nm…1700 nm", (60, 401, 1)),
        ("london_deaths.dta", "numdeaths count temperature trend weekday", (1805, 22, 1)),
        ("offspring.csv offspring_climate.csv", "Offspring count Temperature trend", (1619, 22, 1)),
        ("muc_clim.rda muc_spruce.rda", "mucstd number temp", (58, 16, 1)),
        ("dti.csv", "case yes-no cca", (141, 93, 1)),
        ("tecator.csv", "fat number ch", (240, 100, 1)),
        (
            "SeoulBikeData.csv",
            "Rented Bike Count number Temperature(°C) Humidity(%) trend",
            (365, 24, 2),
        ),
    ],
)
def test_real_files_get_their_owners_questions(shared, files, said, shape):
    tables = [read_table((shared / "data" / name).read_bytes(), name) for name in files.split()]
    table = tables[0]
    if tables[1:]:
        first, holder = in_their_roles(tables)
        table = replace(tables[first], responses=tables[holder])
    recipe = propose(table, {})
    parts = [recipe.response, recipe.response_kind, *recipe.predictors, *recipe.covariates]
    assert (" ".join(parts), build_dataset(table, recipe).X.shape) == (said, shape)
    assert is_the_only_question(table, recipe) == (files == "gasoline_nir.csv")


@pytest.mark.parametrize("name", ["dengue_features.csv", "offspring_climate.csv", "muc_clim.rda"])
def test_the_weather_alone_has_no_response(shared, name):
    assert not propose(read_table((shared / "data" / name).read_bytes(), name), {}).response
