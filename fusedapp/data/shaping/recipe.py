"""The Recipe: every choice that turns a Table into a Dataset."""

import datetime as dt
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from fusedapp.data.names import listing, quote
from fusedapp.data.times.cycles import CYCLES, WEEKDAYS
from fusedapp.errors import InputError

SHAPES = ("long", "wide")
AGGREGATES = {"max": "maximum", "mean": "mean", "sum": "sum", "min": "minimum"}
CALENDAR_COVARIATES = ("weekend", "month")
MAX_GAP = 1000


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
    covariates: tuple[str, ...] = ()  # "weekend", "month" or columns
    missing: tuple[float, ...] = ()  # numbers that mean "missing"

    def __post_init__(self) -> None:
        for name, allowed in (("shape", SHAPES), ("aggregate", AGGREGATES), ("cycle", CYCLES)):
            value = getattr(self, name)
            if not isinstance(value, str) or value not in allowed:
                raise _bad(name, value, f"one of {listing(allowed)}")
        if not isinstance(self.next_period, bool):
            raise _bad("next_period", self.next_period, "true or false")
        if not isinstance(self.day_first, bool | None):
            raise _bad("day_first", self.day_first, "true or false")
        if not _is_whole(self.max_gap) or not 0 <= self.max_gap <= MAX_GAP:
            raise _bad("The longest gap", self.max_gap, f"a whole number from 0 to {MAX_GAP}")
        tidy: dict[str, Any] = {
            name: tuple(dict.fromkeys(_name(name, item) for item in _items(getattr(self, name))))
            for name in ("time", "predictors", "covariates")
        }
        tidy |= {
            "response": _name("response", self.response),
            "max_gap": int(self.max_gap),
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

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values."""
        return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}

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
