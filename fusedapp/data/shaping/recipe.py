"""The Recipe: every choice that turns a Table into a Dataset."""

import calendar
import datetime as dt
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from fusedapp.data.times.cycles import CYCLES, MONTHS, WEEKDAYS
from fusedapp.data.times.zones import SAME, find_zone
from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.names import listing, match, quote, require

SHAPES = ("long", "wide")
AGGREGATES = {"max": "maximum", "mean": "mean", "sum": "sum", "min": "minimum"}
CALENDAR_COVARIATES = ("weekend", "weekday", "month", "trend")
PREPROCESSING = {"snv": "SNV", "derivative": "derivative"}
MAX_GAP = 1000
MAX_BENDS = 8
MAX_LAG = 100_000
_NUMBER = r"\s*(-?\d+(?::\d\d|\.\d*)?|[^\W\d]+)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:-|–|\.\.|,|\sto\s){_NUMBER}")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Checked and put in one form on creation: lists become tuples, and dates ISO text."""

    shape: str = "long"  # a row per time stamp, or "wide": a row per observation
    time: tuple[str, ...] = ()  # the columns that together give a row's time
    day_first: bool | None = None  # None: decide from the whole column
    predictors: tuple[str, ...] = ()  # columns; in the wide shape, families of columns
    response: str = ""
    aggregate: str = "max"  # a key of AGGREGATES
    cycle: str = "hours"  # a key of CYCLES
    next_period: bool = False  # explain the following period's response
    max_gap: int = 0  # interpolate predictors over at most this many groups in a row
    start: str | None = None  # first and last date to keep
    end: str | None = None
    weekdays: tuple[int, ...] = ()  # to keep, Monday being 0; none means all
    covariates: tuple[str, ...] = ()  # of CALENDAR_COVARIATES, or columns
    missing: tuple[float, ...] = ()  # numbers that mean "missing"
    lags: tuple[int, int] | None = None  # the first and the last, as groups in place of a cycle
    site: str = ""  # the column whose values each have observations of their own
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()  # columns, and their values to keep
    variable_column: str = ""  # in a file with a row per variable, names the variable
    value_column: str = ""  # and holds its value, unless a family of columns does
    response_file: str = ""  # the name of the second file
    groups: tuple[float, float] | None = None  # the first and last to keep, in the file's numbers
    hour_ending: bool | None = None  # a stamp names the end of its interval; None: not said
    log_response: bool = False
    preprocess: str = ""  # a key of PREPROCESSING
    each_record: bool | None = None  # each row of the response is an observation
    before: str = ""  # "MM-DD": lag 0 is that day of the response's year
    after: bool = False  # the lags run forward
    lag_step: int = 1  # steps in a group
    working_days: bool | None = None  # lags skip the days that the file never has
    months: tuple[int, ...] = ()  # to keep, from 1; none means all
    with_files: tuple[str, ...] = ()  # the names of further files of predictors or covariates
    response_ending: bool | None = None  # the second file's stamps name the ends of intervals
    zone: str = ""  # of stamps that state none; those in UTC are converted to it
    position_column: str = ""  # in a file with a row per subject and position
    bends: tuple[tuple[str, tuple[float, ...] | None], ...] = ()  # None: chosen from the data
    response_kind: str = "number"  # a key of RESPONSE_KINDS
    exposure: str = ""  # the column of a count's population or time at risk
    cluster: str = ""  # the column whose equal values share an error, or "copies"
    leave_out: tuple[str, ...] = ()  # observations, as `leaving_out.named_rows` reads them

    def __post_init__(self) -> None:
        for name, allowed in (
            ("shape", SHAPES),
            ("aggregate", AGGREGATES),
            ("cycle", CYCLES),
            ("response_kind", RESPONSE_KINDS),
        ):
            value = getattr(self, name)
            if not isinstance(value, str) or value not in allowed:
                raise _bad(name, value, f"one of {listing(allowed)}")
        for name in ("next_period", "log_response", "after"):
            if not isinstance(getattr(self, name), bool):
                raise _bad(name, getattr(self, name), "true or false")
        if self.preprocess not in ("", *PREPROCESSING):
            raise _bad("preprocess", self.preprocess, f"one of {listing(PREPROCESSING)}")
        for name in ("day_first", "hour_ending", "each_record", "working_days", "response_ending"):
            if not isinstance(getattr(self, name), bool | None):
                raise _bad(name, getattr(self, name), "true or false")
        if not _is_whole(self.lag_step) or not 1 <= self.lag_step <= MAX_LAG:
            raise _bad("The lag step", self.lag_step, f"a whole number from 1 to {MAX_LAG:,}")
        if not _is_whole(self.max_gap) or not 0 <= self.max_gap <= MAX_GAP:
            raise _bad("The longest gap", self.max_gap, f"a whole number from 0 to {MAX_GAP}")
        tidy: dict[str, Any] = {
            name: tuple(dict.fromkeys(_name(name, item) for item in _items(getattr(self, name))))
            for name in ("time", "predictors", "covariates", "with_files", "leave_out")
        }
        columns = ("response", "site", "variable_column", "value_column", "position_column")
        for name in (*columns, "response_file", "exposure", "cluster"):
            tidy[name] = _name(name, getattr(self, name))
        tidy |= {
            "lags": _lags(self.lags),
            "groups": _range("The groups", self.groups, "7-17"),
            "where": _where(self.where),
            "max_gap": int(self.max_gap),
            "lag_step": int(self.lag_step),
            "before": _day_of_year(self.before),
            "months": tuple(sorted({m for item in _items(self.months) for m in _months(item)})),
            "zone": _zone(self.zone),
            "bends": _bends(self.bends),
            "start": _date("The first date", self.start),
            "end": _date("The last date", self.end),
            "weekdays": tuple(sorted({_weekday(day) for day in _items(self.weekdays)})),
            "missing": tuple(sorted({_code(code) for code in _items(self.missing)})),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        if self.start and self.end and self.start > self.end:
            raise InputError(
                f"The first date, {self.start}, is after the last, {self.end}. Swap them."
            )

    def for_joining(self) -> "Recipe":
        """Without the choices that cannot change a join, so that it is not made again."""
        filters: dict[str, Any] = {"start": None, "end": None, "weekdays": (), "months": ()}
        filters |= {"bends": (), "leave_out": ()}
        lags = self.lags and (0, 1)
        return replace(
            self, **filters, lags=lags, lag_step=1, max_gap=0, groups=None, preprocess=""
        )

    def without(self, names: Iterable[str]) -> "Recipe":
        """Less these covariates or predictors. A name that is both stays a predictor."""
        recipe = self
        for name in names:
            name = require(
                name,
                [*dict.fromkeys(recipe.covariates + recipe.predictors)],
                "predictor or covariate",
            )
            if name in recipe.covariates:
                recipe = replace(
                    recipe, covariates=tuple(n for n in recipe.covariates if n != name)
                )
            else:
                predictors = tuple(other for other in recipe.predictors if other != name)
                bends = tuple(bend for bend in recipe.bends if not match(bend[0], [name]))
                recipe = replace(recipe, predictors=predictors, bends=bends)
        return recipe

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values."""
        values = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}
        return values | {
            "where": {column: list(kept) for column, kept in self.where},
            "bends": {name: at and list(at) for name, at in self.bends},
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Recipe":
        """The reverse of `to_dict`. A key that is absent takes its default."""
        if not isinstance(values, Mapping):
            raise _bad("The data settings", values, "names with values")
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in values if key not in known]:
            raise InputError(
                f"There is no data setting {listing(unknown)}. The settings are {listing(known)}."
            )
        return cls(**values)


def _bad(what: str, value: object, wanted: str) -> InputError:
    return InputError(f"{what} must be {wanted}, not {quote(value)}.")


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _items(value: Any) -> Iterable[Any]:
    if value is None:
        return ()
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return value if several else (value,)


def _name(what: str, value: object) -> str:
    if not isinstance(value, str) and not _is_whole(value):
        raise _bad(what, value, "given by column name")
    return str(value)


def _range(what: str, value: Any, example: str) -> tuple[float, float] | None:
    """From a pair, or from text such as "7-17", "7:30-17:00" or "Apr-Sep"."""
    if value is None:
        return None
    found = _RANGE.fullmatch(value) if isinstance(value, str) and len(value) < 100 else None
    try:
        first, last = map(_position, found.groups() if found else _items(value))
    except ValueError:
        raise _bad(what, value, f"a first and a last, such as {example}") from None
    return first, last


def _position(value: Any) -> float:
    if isinstance(value, str) and re.fullmatch(r"\d\d?:\d\d", value):
        return int(value[:-3]) + int(value[-2:]) / 60
    for words in (MONTHS, WEEKDAYS) if isinstance(value, str) and len(value) >= 3 else ():
        for number, word in enumerate(words, 1):
            if word.lower().startswith(value.lower()):
                return float(number)
    return _code(value)


def _lags(value: Any) -> tuple[int, int] | None:
    if (ends := _range("The lags", value, "0-21")) is None:
        return None
    if not 0 <= ends[0] < ends[1] <= MAX_LAG or ends[0] % 1 or ends[1] % 1:
        raise _bad("The lags", value, f"whole numbers that rise, from 0 to {MAX_LAG:,}, like 0-21")
    return int(ends[0]), int(ends[1])


def _day_of_year(value: Any) -> str:
    """From "09-30", (9, 30), "30 September", or "Sep" for its last day."""
    if value is None or (isinstance(value, str) and not value):
        return ""
    parts = re.split(r"[-/ ]+", value.strip()) if isinstance(value, str) else [*_items(value)]
    if len(parts) == 2 and str(parts[1]).isalpha():
        parts.reverse()
    try:
        (month,) = _months(parts[0])
        (day,) = parts[1:] or [calendar.monthrange(2001, month)[1]]
        return f"{dt.date(2000, month, int(str(day))):%m-%d}"
    except (ValueError, IndexError, OverflowError):
        raise _bad("The day of lag 0", value, "a month and a day, such as 05-20") from None


def _months(value: Any) -> list[int]:
    """From 6, "June", "6-8", "Nov-Feb" or "1,7"."""
    if isinstance(value, str) and "," in value:
        return [month for part in value.split(",") for month in _months(part)]
    ends = re.split(r"[-–]", value, maxsplit=1) if isinstance(value, str) else [value]
    numbers = []
    for word in (str(end).strip().lower() for end in ends):
        found = [
            number
            for number, name in enumerate(MONTHS, 1)
            if word.lstrip("0") == str(number) or (len(word) > 2 and name.lower().startswith(word))
        ]
        if not found:
            raise _bad("The months", value, "from 1 to 12 or by name, such as 6-8 or Nov-Feb")
        numbers += found
    return [(numbers[0] - 1 + k) % 12 + 1 for k in range((numbers[-1] - numbers[0]) % 12 + 1)]


def _bends(value: Any) -> tuple[tuple[str, tuple[float, ...] | None], ...]:
    """From {"temp": (10, 25), "rain": None}, or from text such as "temp=10,25" and "rain"."""
    found = {}
    for item in value.items() if isinstance(value, Mapping) else _items(value):
        if isinstance(item, str):
            item = item.rsplit("=", 1) if "=" in item else (item, None)
        try:
            name, at = item
            words = (
                re.split(r"[,;\s]+", at.strip().replace("−", "-")) if isinstance(at, str) else at
            )
            numbers = sorted({_code(word) for word in _items(words) if word != ""})
        except (TypeError, ValueError):
            raise _bad("A bend", item, "a predictor, alone or with values: temp=10,25") from None
        if len(numbers) > MAX_BENDS:
            raise InputError(f"A predictor may bend at {MAX_BENDS} values at most. Give fewer.")
        found[_name("bends", name)] = tuple(numbers) or None
    return tuple(found.items())


def _zone(value: object) -> str:
    if not isinstance(value, str | dt.tzinfo):
        raise _bad("The zone", value, "a name such as UTC or Europe/Berlin")
    if (name := str(value).strip()) not in ("", SAME):
        find_zone(name)
    return name


def _where(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """A column that is named twice keeps the values of both."""
    kept: dict[str, dict[str, None]] = {}
    for pair in value.items() if isinstance(value, Mapping) else _items(value):
        if (
            not isinstance(pair, tuple | list)
            or len(pair) != 2
            or not (cells := [*_items(pair[1])])
        ):
            raise _bad("where", value, "columns, each with a value or values to keep")
        # True is held as 1 in a table.
        texts = (str(int(cell) if isinstance(cell, bool) else cell).strip() for cell in cells)
        kept.setdefault(_name("where", pair[0]), {}).update(dict.fromkeys(texts))
    return tuple((column, tuple(texts)) for column, texts in kept.items())


def _date(what: str, value: object) -> str | None:
    if value is None:
        return None
    try:
        return dt.datetime.fromisoformat(str(value).strip()).date().isoformat()
    except ValueError:
        raise _bad(what, value, "a date like 2024-01-31") from None


def _weekday(value: Any) -> int:
    if _is_whole(value) and 0 <= value < 7:
        return int(value)
    if isinstance(value, str) and len(word := value.strip().lower()) >= 2:
        for number, name in enumerate(WEEKDAYS):
            if name.lower().startswith(word):
                return number
    raise _bad("A weekday", value, "a name such as Mon or Monday")


def _code(value: Any) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(code := float(value)):
            return code
    except (TypeError, ValueError, OverflowError):
        pass
    raise _bad("A missing-value code", value, "a number such as -999")
