"""The command-line flags that choose a file and turn it into a Dataset."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS

if TYPE_CHECKING:
    from fusedapp.data.dataset import Dataset
    from fusedapp.data.reading.table import Table
    from fusedapp.data.shaping.recipe import Recipe

_SWITCH = argparse.BooleanOptionalAction
_MARKS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}
_SETTLED_BY = {
    "day_first": "Add --day-first or --month-first.",
    "decimal": "Add --decimal point or --decimal comma.",
}


def _mark(text: str) -> str:
    return _MARKS.get(text.lower(), text)


def _commas(text: str) -> list[str]:
    return text.split(",")


def _rule(text: str) -> tuple[str, str]:
    column, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"must be like farm=Ash, not {text!r}")
    return column, value


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """Each flag is stored under the name of its Recipe or ReadOptions field, None if not given."""
    parser.add_argument(
        "file", metavar="FILE", help="CSV, Excel, Parquet, R, Stata, SAS or MATLAB, plain or zipped"
    )

    add = parser.add_argument_group(
        "What explains what?",
        "With neither -x nor -y, FILE is the air quality file. With only -y, it is wide.",
    ).add_argument
    add(
        "-x",
        dest="predictors",
        action="append",
        metavar="COLUMN",
        help="a predictor; in a wide file, a family such as T for T_0…T_23 (repeatable)",
    )
    add("-y", dest="response", metavar="COLUMN", help="the response; in a wide file, a family too")
    add(
        "--response-kind",
        choices=tuple(RESPONSE_KINDS),
        help="a count gets the Poisson fits, and a yes or no the logistic ones (default: number)",
    )
    add("--exposure", metavar="COLUMN", help="a count's population or time at risk")
    add(
        "--aggregate",
        choices=("max", "mean", "sum", "min"),
        help="of the response over a period (default: max; for a count, sum)",
    )
    add("--log-response", action=_SWITCH, help="fit the logarithm of the response")
    add("--next-period", action=_SWITCH, help="explain the following period's response")

    add = parser.add_argument_group("Along which hours, lags or positions?").add_argument
    add(
        "--cycle",
        choices=("hours", "half-hours", "quarter-hours", "days", "months"),
        help="the groups: parts of a day, days of a week, or months of a year",
    )
    add("--lags", metavar="FIRST-LAST", help="the groups are these lags, like 0-21, and no cycle")
    add("--lag-step", type=int, metavar="N", help="each lag is the mean of N steps, like 7 days")
    add("--before", metavar="MM-DD", help="lag 0 is this day, or month, of the response's year")
    add("--after", action=_SWITCH, help="the lags run forward from the date")
    add("--working-days", action=_SWITCH, help="a lag skips the days that the file never has")
    add("--groups", metavar="FIRST-LAST", help="keep these hours, months or wavelengths, like 7-17")
    add("--preprocess", choices=("snv", "derivative"), help="along each observation's curve")

    add = parser.add_argument_group("What should it allow for?").add_argument
    add(
        "--covariate",
        dest="covariates",
        action="append",
        metavar="NAME",
        help="an unpenalised term: weekend, weekday, month, trend or a column (repeatable)",
    )
    add(
        "--bend",
        dest="bends",
        action="append",
        metavar="NAME[=A,B]",
        help="this predictor's slope may change, at these values or at chosen ones (repeatable)",
    )
    add("--site", metavar="COLUMN", help="each of its values has observations of its own")
    add("--cluster", metavar="COLUMN", help="rows that share its value share an error; or copies")
    add(
        "--without",
        action="append",
        default=[],
        metavar="NAME",
        help="drop this predictor or covariate again (repeatable)",
    )

    add = parser.add_argument_group("Which observations?").add_argument
    add("--start", metavar="DATE", help="the first date to keep, like 2024-01-31")
    add("--end", metavar="DATE", help="the last date to keep")
    add("--weekdays", type=_commas, metavar="DAYS", help="the days to keep, like sat,sun")
    add("--months", metavar="MONTHS", help="the months to keep, like 6-8; lags reach outside")
    add(
        "--where",
        type=_rule,
        action="append",
        metavar="COLUMN=VALUE",
        help="keep these rows (repeatable)",
    )
    add(
        "--leave-out",
        action="append",
        metavar="LABEL",
        help="an observation like 2024-01-31, a range FIRST..LAST, or zeros (repeatable)",
    )
    add("--each-record", action=_SWITCH, help="each row of the response is an observation")
    add("--max-gap", type=int, metavar="N", help="interpolate predictors over up to N groups")

    add = parser.add_argument_group("Are the data in several files?").add_argument
    add("--response-file", metavar="FILE", help="holds the response; joined on time or keys")
    add(
        "--with-file",
        dest="with_files",
        action="append",
        metavar="FILE",
        help="holds more predictors or covariates (repeatable)",
    )
    add("--response-ending", action=_SWITCH, help="its dates name the last day of their interval")
    add("--zone", metavar="NAME", help="of stamps that state none, like UTC or Asia/Tokyo; or same")

    add = parser.add_argument_group(
        "How is the table laid out?", "Guessed unless given."
    ).add_argument
    add("--shape", choices=("long", "wide"), help="a row per time stamp, or per observation")
    add("--time", action="append", metavar="COLUMN", help="a column of the time (repeatable)")
    add("--hour-ending", action=_SWITCH, help="a stamp names the end of its interval")
    add("--variable-column", metavar="COLUMN", help="with a row per variable, holds its name")
    add("--value-column", metavar="COLUMN", help="and holds its value")
    add("--position-column", metavar="COLUMN", help="with a row per subject and position")
    add("--transpose", action=_SWITCH, help="each column is an observation")

    add = parser.add_argument_group(
        "How is the file written?", "Detected unless given."
    ).add_argument
    add(
        "--missing",
        action="append",
        metavar="NUMBER",
        help="a number that means missing, like -999 (repeatable)",
    )
    for flag, value, date in (
        ("--day-first", True, "1 February"),
        ("--month-first", False, "2 January"),
    ):
        add(flag, dest="day_first", action="store_const", const=value, help=f"01/02 is {date}")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--separator", type=_mark, metavar="MARK", help="comma, semicolon, tab, space or other")
    add("--decimal", type=_mark, metavar="MARK", help="point or comma")
    add("--header-line", type=int, metavar="N", help="the line that holds the column names")
    add("--no-header", dest="header", action="store_const", const=False, help="no column names")
    add(
        "--sheet", metavar="NAME", help="the sheet of a workbook, or a table of an R or MATLAB file"
    )
    add("--member", metavar="NAME", help="the file inside a zip; '*.csv' stacks them")


def load_dataset(
    args: argparse.Namespace,
    saved: Mapping[str, Any] | None = None,
    saved_reading: Mapping[str, Any] | None = None,
) -> tuple[Dataset, Recipe, ReadOptions]:
    """The flags overrule the Recipe and ReadOptions fields from a settings file."""
    from dataclasses import fields

    from fusedapp.data.ambiguity import AmbiguousInputError
    from fusedapp.data.reading.files import open_table, with_others
    from fusedapp.data.shaping.build import build_dataset, guess_recipe
    from fusedapp.data.shaping.recipe import Recipe

    if saved is not None:
        Recipe.from_dict(saved)

    def overruled(values: Mapping[str, Any] | None, kind: Any) -> dict[str, Any]:
        flags = {field.name: getattr(args, field.name) for field in fields(kind)}
        return {**(values or {}), **{k: value for k, value in flags.items() if value is not None}}

    given, path = overruled(saved, Recipe), Path(args.file)
    # Settings hold only the names of the other files.
    responses, further = args.response_file, args.with_files
    if responses is None and given.get("response_file"):
        responses = path.parent / Path(given["response_file"]).name
    if (saved_names := given.pop("with_files", None)) and further is None:
        further = [path.parent / Path(name).name for name in saved_names]
    try:
        reading = ReadOptions(**overruled(saved_reading, ReadOptions))
        table = with_others(open_table(path, reading), responses, further, given.get("response"))
        recipe = guess_recipe(table, **_with_shape(table, given)).without(args.without)
        return build_dataset(table, recipe), recipe, reading
    except AmbiguousInputError as error:
        message = f"{error} {_SETTLED_BY.get(error.option, '')}".strip()
        raise AmbiguousInputError(message, error.option, error.choices) from None


def _with_shape(table: Table, given: dict[str, Any]) -> dict[str, Any]:
    """A page shows its guess of the columns before the result. A script has to name them."""
    from fusedapp.data.shaping.air_quality import is_air_quality
    from fusedapp.data.shaping.families import find_families
    from fusedapp.names import listing

    if not table.numeric or is_air_quality(table):
        return given
    columns = f"The columns of numbers are {listing(table.numeric)}."
    if not given.get("response"):
        raise InputError(
            "This is not the air quality file, so name the response with -y and, unless the file "
            f"is wide, each predictor with -x. {columns}"
        )
    if given.get("predictors") or given.get("variable_column") or given.get("position_column"):
        return given
    if given.get("shape") == "long" or not find_families(table):
        raise InputError(
            "Name each predictor with -x. Without it, the file must be wide, with ordered columns "
            f"such as T_0…T_23 or 900 nm…1700 nm, or with a column per sample (--transpose). "
            f"{columns}"
        )
    return given | {"shape": "wide"}
