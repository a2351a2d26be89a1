"""An R vector or matrix → columns, as its class means them."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats
from fusedapp.data.reading import stored
from fusedapp.data.reading.grid import Cells, Column, Grid
from fusedapp.data.reading.r.values import Value
from fusedapp.names import quote

_YEARS = range(1000, 2201)
_LOCAL_PARTS = ("second", "minute", "hour", "day", "month", "year")


def is_array(value: Value) -> bool:
    return ((value.is_numbers or value.is_text) and len(value.shape) <= 3) or (
        "POSIXlt" in value.classes
    )


def shape_of(value: Value) -> tuple[int, ...]:
    return value.elements[0].shape if "POSIXlt" in value.classes else value.shape


def dimension_names(value: Value, axis: int) -> Value | None:
    found = value.attributes.get("dimnames")
    if found is None:
        return value.attributes.get("names") if axis == 0 and not value.is_list else None
    return found.elements[axis] if axis < found.length and found.elements[axis].length else None


class Columns:
    """Adds R's objects to a grid."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._labelled = stored.Labeller()

    def add(self, name: str, value: Value, alone: bool = False) -> None:
        """A matrix that is not `alone` lends its name to its columns."""
        shape, labels = shape_of(value), dimension_names(value, 1)
        words = labels.labels() if labels else []
        names = stored.array_names("" if alone and words else name, shape, words)
        whole, rows = self._column(name, value), shape[0]
        for j, each in enumerate(names):
            part = slice(j * rows, (j + 1) * rows)
            column = (
                Cells(whole.text[part])
                if isinstance(whole, Cells)
                else whole.iloc[part].reset_index(drop=True)
            )
            stored.add_column(self._grid, each, column)

    def add_times(self, series: Value) -> None:
        """Those of a ts, zoo or xts object, which keeps them in an attribute."""
        if "tsp" in series.attributes:
            for name, values in _calendar(series):
                stored.add_column(self._grid, name, pd.Series(values))
        elif "xts" in series.classes:
            index = series.attributes["index"]
            zone = index.words("tzone") or series.words("tzone") or series.words(".indexTZ")
            stored.add_column(self._grid, "time", self._instants("time", index.numbers(), zone))
        elif "zoo" in series.classes:
            self.add("time", series.attributes["index"])

    def add_row_names(self, names: Value | None) -> None:
        """Numbers that only count the rows, or those of a larger table, say nothing."""
        grid = self._grid
        if names is None or names.length != len(grid.lines):
            return
        if names.is_numbers:
            numbers = names.numbers()
        else:
            numbers = pd.to_numeric(names.texts().to_pandas(), errors="coerce").to_numpy(float)
        if np.array_equal(numbers, grid.lines):
            return
        is_dated = any(name.casefold() == "year" for name in grid.names) or any(
            isinstance(column, pd.Series) and column.dtype.kind == "M" for column in grid.columns
        )
        if not is_dated and _are_years(numbers, names.was_text):
            grid.names.insert(0, "year")
            grid.columns.insert(0, pd.Series(numbers))
            grid.notes.append("The row names are years, and became the column “year”.")
        elif names.was_text:
            grid.names.insert(0, "row name")
            grid.columns.insert(0, pd.Series(names.texts(), dtype="str"))

    def _column(self, name: str, value: Value) -> Column:
        classes = value.classes
        if "POSIXlt" in classes:
            return _clock_stamps(value)
        if value.is_text:
            return Cells(value.texts())
        numbers = value.numbers()
        if "factor" in classes:
            codes = np.nan_to_num(numbers).astype(np.int64) - 1
            return self._labelled(value.attributes["levels"].texts(), codes)
        if "Date" in classes:
            return stored.stamps(np.floor(numbers) * stored.DAY)
        if "POSIXct" in classes:
            return self._instants(name, numbers, value.words("tzone"))
        if classes & {"hms", "ITime"}:
            return stored.clock_times(numbers)
        if classes & {"yearmon", "yearqtr"}:
            return stored.month_starts(np.round((numbers - 1970) * 12))
        if "integer64" in classes:  # kept in the bits of a double
            whole = numbers.view(np.int64)
            return pd.Series(np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
        return pd.Series(numbers)

    def _instants(self, name: str, seconds: Floats, zones: list[str]) -> pd.Series:
        instants = stored.stamps(seconds).dt.tz_localize("UTC")
        zone = zones[0] if zones else ""
        try:
            return instants.dt.tz_convert(ZoneInfo(zone))
        except (LookupError, ValueError, OSError):
            cause = f"the unknown time zone {quote(zone)}" if zone else "no time zone"
            self._grid.warnings.append(
                f"{quote(name)} has {cause} in the file, and was read as UTC, so its hours and "
                "days may not be those that R shows. In R, set its attribute “tzone” to a zone "
                "such as “Europe/London”, and save it again."
            )
            return instants


def _clock_stamps(value: Value) -> pd.Series:
    rows = value.elements[0].length
    found = (part.numbers(most=rows) for part in value.elements)
    parts = pd.DataFrame(dict(zip(_LOCAL_PARTS, found, strict=False)))
    return pd.to_datetime(
        parts.assign(month=parts.month + 1, year=parts.year + 1900), errors="coerce"
    )


def _calendar(series: Value) -> Iterator[tuple[str, Floats]]:
    start, _, frequency = series.attributes["tsp"].numbers(most=3)
    times = start + np.arange(series.shape[0]) / frequency
    if frequency not in (1, 2, 4, 12) or int(times[-1]) not in _YEARS:
        yield "time", times
        return
    years, months = np.divmod(np.round(times * 12), 12)
    yield "year", years
    if frequency > 1:
        yield "month", months + 1


def _are_years(numbers: Floats, was_text: bool) -> bool:
    """Tree rings may start before the year 1000, but then they run without a gap."""
    if not len(numbers) or (numbers % 1 != 0).any() or int(numbers.max()) not in _YEARS:
        return False
    return numbers.min() >= _YEARS.start or (was_text and bool((np.diff(numbers) == 1).all()))
