"""From a path and flags to a Dataset, on the real files too."""

import argparse

import numpy as np
import pandas as pd
import pytest

from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.shaping.recipe import AGGREGATES, SHAPES
from fusedapp.data.times.cycles import CYCLES
from fusedapp.errors import InputError


def run(path, *flags, saved=None):
    parser = argparse.ArgumentParser()
    add_data_options(parser)
    return load_dataset(parser.parse_args([str(path), *flags]), saved)[:2]


@pytest.fixture
def path(hourly, tmp_path):
    hourly.to_csv(tmp_path / "load.csv", index=False)
    return tmp_path / "load.csv"


def test_air_quality_in_every_layout(shared, tmp_path):
    folder = shared / "data"
    data, _ = run(folder / "AirQualityUCI.csv")
    assert (data.X.shape, len(data.left_out), data.warnings) == ((357, 24, 2), 34, ())
    assert (data.index[0], data.index[-1]) == ("2004-03-11", "2005-04-03")
    assert (data.y.mean(), data.y.max()) == pytest.approx((22.944258, 63.7))

    api = folder / "air_quality_api_layout.csv"
    assert run(api, "-x", "T", "-x", "RH", "-y", "C6H6(GT)")[0].fingerprint == data.fingerprint
    resaved = pd.read_csv(api).replace(-200, np.nan).iloc[::-1]
    resaved.columns = resaved.columns.str.lower().str.replace("[()]", ".", regex=True)
    resaved.to_csv(tmp_path / "air.tsv", sep="\t")
    assert run(tmp_path / "air.tsv")[0].fingerprint == data.fingerprint
    book, _ = run(folder / "AirQualityUCI.xlsx")
    assert book.index == data.index
    np.testing.assert_allclose(book.X, data.X, atol=0.051)


@pytest.mark.parametrize(
    ("name", "flags", "shape", "left_out"),
    [
        (
            "SeoulBikeData.csv",
            ["-xTemperature(°C)", "-xHumidity(%)", "-yRented Bike Count", "--aggregate=sum"],
            (365, 24, 2),
            0,
        ),
        ("beijing_pm25.csv", ["-xTEMP", "-xDEWP", "-ypm2.5"], (1571, 24, 2), 255),
        ("gasoline_nir.csv", ["-yoctane"], (60, 401, 1), 0),
    ],
)
def test_real_files_with_flags_and_by_guess(name, flags, shape, left_out, shared):
    path = shared / "data" / name
    data, recipe = run(path, *flags)
    assert (data.X.shape, len(data.left_out), data.warnings) == (shape, left_out, ())
    table = read_table(path.read_bytes(), name)
    guess = guess_recipe(table)
    assert (guess.response, build_dataset(table, guess).X.shape) == (recipe.response, shape)


def test_flags_overrule_saved_settings(path):
    flags = ["-xtemp", "-yload", "--weekdays", "sat,sun,mon", "--missing", "-999", "--next-period"]
    first, recipe = run(path, *flags, "--covariate", "weekend")
    assert run(path, saved=recipe.to_dict())[0].fingerprint == first.fingerprint
    data, changed = run(path, "-xwind", "--no-next-period", saved=recipe.to_dict())
    assert (data.variables, data.response) == (("wind",), "daily maximum of load")
    assert (changed.weekdays, changed.missing) == ((0, 5, 6), (-999,))


def test_an_ambiguity_names_the_flag(hourly, path):
    hourly.head(72).to_csv(path, index=False, date_format="%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match="Add --day-first or --month-first"):
        run(path, "-xtemp", "-yload")
    assert run(path, "-xtemp", "-yload", "--month-first")[0].index[0] == "2024-08-01"


def test_refusals(path):
    for arguments, cause in (
        ([path.with_name("absent.csv")], "does not exist"),
        ([path.parent], "is a folder"),
        ([path], "name the response with -y"),
        ([path, "-yload"], "Name each predictor with -x"),
        ([path, "--separator", "tab"], "no column of numbers"),
    ):
        with pytest.raises(InputError, match=cause):
            run(*arguments)


def test_the_flags_offer_every_choice():
    parser = argparse.ArgumentParser()
    add_data_options(parser)
    for choices in (AGGREGATES, CYCLES, SHAPES):
        assert "{" + ",".join(choices) + "}" in parser.format_help()
