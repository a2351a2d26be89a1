"""The command-line flags that choose a file and turn it into a Dataset."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusedapp.errors import InputError

if TYPE_CHECKING:
    from fusedapp.data.dataset import Dataset
    from fusedapp.data.reading.table import Table
    from fusedapp.data.shaping.recipe import Recipe

_READ_FIELDS = ("encoding", "separator", "decimal", "header_line", "sheet", "member")
_MARKS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}
_SETTLED_BY = {
    "day_first": "Add --day-first or --month-first.",
    "decimal": "Add --decimal point or --decimal comma.",
}


def _mark(text: str) -> str:
    return _MARKS.get(text.lower(), text)


def _commas(text: str) -> list[str]:
    return text.split(",")


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """Each flag is stored under the name of its Recipe or ReadOptions field, None if not given."""
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, Excel or Parquet, plain or in a zip or gzip"
    )
    add = parser.add_argument_group(
        "data", "With neither -x nor -y, FILE is the air quality file. With only -y, it is wide."
    ).add_argument
    add(
        "-x",
        dest="predictors",
        action="append",
        metavar="COLUMN",
        help="a predictor; in a wide file, a family such as T for T_0…T_23 (repeatable)",
    )
    add("-y", dest="response", metavar="COLUMN", help="the response")
    add(
        "--aggregate",
        choices=("max", "mean", "sum", "min"),
        help="of the response over a period (default: max)",
    )
    add("--shape", choices=("long", "wide"), help="a row per time stamp, or per observation")
    add("--time", action="append", metavar="COLUMN", help="a column of the time (repeatable)")
    add(
        "--cycle",
        choices=("hours", "half-hours", "quarter-hours", "days", "months"),
        help="the groups: parts of a day, days of a week, or months of a year",
    )
    add(
        "--next-period",
        action=argparse.BooleanOptionalAction,
        help="explain the following period's response",
    )
    add("--max-gap", type=int, metavar="N", help="interpolate predictors over up to N groups")
    add("--start", metavar="DATE", help="the first date to keep, like 2024-01-31")
    add("--end", metavar="DATE", help="the last date to keep")
    add("--weekdays", type=_commas, metavar="DAYS", help="the days to keep, like sat,sun")
    add(
        "--covariate",
        dest="covariates",
        action="append",
        metavar="NAME",
        help="an unpenalised term: weekend, month or a column (repeatable)",
    )
    add(
        "--missing",
        action="append",
        metavar="NUMBER",
        help="a number that means missing, like -999 (repeatable)",
    )

    add = parser.add_argument_group("reading", "Detected unless given.").add_argument
    for flag, value, date in (
        ("--day-first", True, "1 February"),
        ("--month-first", False, "2 January"),
    ):
        add(flag, dest="day_first", action="store_const", const=value, help=f"01/02 is {date}")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--separator", type=_mark, metavar="MARK", help="comma, semicolon, tab, space or other")
    add("--decimal", type=_mark, metavar="MARK", help="point or comma")
    add("--header-line", type=int, metavar="N", help="the line that holds the column names")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--member", metavar="NAME", help="the file inside a zip")


def load_dataset(
    args: argparse.Namespace,
    saved: Mapping[str, Any] | None = None,
    saved_reading: Mapping[str, Any] | None = None,
) -> tuple[Dataset, Recipe]:
    """The flags overrule the Recipe and ReadOptions fields from a settings file."""
    from dataclasses import fields

    from fusedapp.data.ambiguity import AmbiguousInputError
    from fusedapp.data.reading.files import read_bytes
    from fusedapp.data.reading.table import ReadOptions, read_table
    from fusedapp.data.shaping.build import build_dataset, guess_recipe
    from fusedapp.data.shaping.recipe import Recipe

    if saved is not None:
        Recipe.from_dict(saved)
    flags = {field.name: getattr(args, field.name) for field in fields(Recipe)}
    given = {**(saved or {}), **{key: value for key, value in flags.items() if value is not None}}
    reading = {name: value for name in _READ_FIELDS if (value := getattr(args, name)) is not None}
    options = ReadOptions(**{**(saved_reading or {}), **reading})
    path = Path(args.file)
    try:
        table = read_table(read_bytes(path, f"“{path}”"), path.name, options)
        recipe = guess_recipe(table, **_with_shape(table, given))
        return build_dataset(table, recipe), recipe
    except AmbiguousInputError as error:
        message = f"{error} {_SETTLED_BY[error.option]}"
        raise AmbiguousInputError(message, error.option, error.choices) from None


def _with_shape(table: Table, given: dict[str, Any]) -> dict[str, Any]:
    """A page shows its guess of the columns before the result. A script has to name them."""
    from fusedapp.data.names import listing
    from fusedapp.data.shaping.air_quality import is_air_quality
    from fusedapp.data.shaping.families import find_families

    if not table.numeric or is_air_quality(table):
        return given
    columns = f"The columns of numbers are {listing(table.numeric)}."
    if not given.get("response"):
        raise InputError(
            "This is not the air quality file, so name the response with -y and, unless the file "
            f"is wide, each predictor with -x. {columns}"
        )
    if given.get("predictors"):
        return given
    if given.get("shape") == "long" or not find_families(table):
        raise InputError(
            "Name each predictor with -x. Without it, the file must be wide, with ordered columns "
            f"such as T_0…T_23 or 900 nm…1700 nm. {columns}"
        )
    return given | {"shape": "wide"}
