"""Decide from a whole column whether its dates start with the day, the month or the year."""

import numpy as np

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading.table import Table
from fusedapp.data.times import dates
from fusedapp.errors import InputError
from fusedapp.names import quote


def read_date_column(
    table: Table, name: str, words: list[str], codes: Ints, day_first: bool | None
) -> tuple[Floats, bool | None, list[str], list[str]]:
    """Each row's day since 1970, whether days come first, notes and warnings.

    Row i holds the date `words[codes[i]]`.
    """
    notes: list[str] = []
    warnings: list[str] = []
    readings = dates.read_dates(words)
    by_day, by_month, by_year, open_order = readings
    if not open_order.any():
        return by_day[codes], day_first, notes, warnings

    def example(flags: Mask) -> str:
        row = int(np.argmax(flags[codes]))
        return f"{quote(words[codes[row]])} ({table.where(row)})"

    if (np.isfinite(by_day) & ~open_order).any():
        warnings.append(
            f"{quote(name)} mixes dates like {example(open_order)} and "
            f"{example(np.isfinite(by_day) & ~open_order)}. A spreadsheet that converts only "
            "some dates may have swapped their day and month."
        )
    if day_first is None and _year_comes_first(readings):
        notes.append(f"Dates like {example(open_order)} were read as year, month, day.")
        return by_year[codes], day_first, notes, warnings
    needs = {
        True: np.isfinite(by_day) & np.isnan(by_month),
        False: np.isfinite(by_month) & np.isnan(by_day),
    }
    if day_first is None:
        votes = {order: int(flags.sum()) for order, flags in needs.items()}
        differ = np.isfinite(by_day) & np.isfinite(by_month) & (by_day != by_month)
        if min(votes.values()) * 20 > max(votes.values()):
            raise InputError(
                f"{quote(name)} has the day first in {example(needs[True])} and the month "
                f"first in {example(needs[False])}. Write all its dates the same way."
            )
        if not any(votes.values()) and differ.any():
            raise AmbiguousInputError(
                f"{example(differ)} in {quote(name)} can be read with the day or the month "
                "first, and no other date settles it. Say which comes first.",
                "day_first",
                {"Day first (31/01/2024)": True, "Month first (01/31/2024)": False},
            )
        day_first = votes[True] >= votes[False]
    first, other = ("day", "month") if day_first else ("month", "day")
    if needs[not day_first].sum() > needs[day_first].sum():
        raise InputError(
            f"{example(needs[not day_first])} in {quote(name)} cannot have the {first} first. "
            f"Read the dates with the {other} first."
        )
    notes.append(f"Dates were read with the {first} first.")
    return (by_day if day_first else by_month)[codes], day_first, notes, warnings


def _year_comes_first(readings: dates.Readings) -> bool:
    """24-01-31 also reads as 24 January 2031, but then neighbouring days lie years apart."""

    def spread(days: Floats) -> float:
        days = days[readings.open_order]
        return float(np.ptp(days)) if np.isfinite(days).all() else np.inf

    others = min(spread(readings.day_first), spread(readings.month_first))
    return 2 * spread(readings.year_first) < others
