"""Families of ordered columns, such as T_0…T_23 or 900 nm…1700 nm."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fusedapp import names
from fusedapp.arrays import Floats
from fusedapp.data.reading.grid import letters
from fusedapp.data.reading.table import Table
from fusedapp.data.times.cycles import CYCLES, MONTHS, WEEKDAYS
from fusedapp.data.times.time_columns import guess_time_columns
from fusedapp.errors import InputError

_AXES = {
    **dict.fromkeys(("nm", "μm", "um"), "Wavelength"),
    **dict.fromkeys(("cm-1", "cm−1", "cm^-1", "1/cm"), "Wavenumber"),
    **dict.fromkeys(("hz", "khz", "mhz", "ghz"), "Frequency"),
    **dict.fromkeys(("ms", "s", "min", "h"), "Time"),
}
_NUMBERS = (
    re.compile(r"(?:(?<![^\s_(=\[])[-−])?\d+(?:[.,]\d+(?:[eE][+-]?\d\d?\b)?|[eE]\+\d\d?\b)?"),
    re.compile(r"\d+"),  # R's NO2.1, NO2.2, …
)
_CLOCK = re.compile(r"(\d\d?)(?::(\d\d)(?::00)?(?: ?([ap])m)?| ?([ap])m\b)", re.IGNORECASE)
_CALENDAR = {
    spelling.lower(): (kind, position)
    for kind, words in (("days", WEEKDAYS), ("months", MONTHS))
    for position, word in enumerate(words)
    for spelling in (word, word[:3])
}
_NAMELESS_FROM = 8
_JOINERS = " _-.:"


class _Reading(NamedTuple):
    """One way to split a column's name around a position."""

    kind: str  # "number", "clock", "days" or "months"
    before: str
    after: str
    position: float

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, names.bare(self.before), names.bare(self.after)


@dataclass(frozen=True)
class Family:
    name: str  # "T", or "900 nm…1700 nm" where the columns have only a position
    columns: dict[float, str]  # by position, in rising order
    kind: str
    unit: str  # of the positions

    def numbers(self, positions: list[float]) -> Floats:
        """As people count them: January and Monday are 1."""
        return np.array(positions) + (self.kind in CYCLES)

    def labels(
        self, positions: list[float], heading: str = ""
    ) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        """The axis title, and the label and tick of each position.

        The `heading` is that of a column of positions, and may hold their unit.
        """
        if self.kind in CYCLES:
            cycle, at = CYCLES[self.kind], [int(position) for position in positions]
            return cycle.axis, tuple(cycle.groups[j] for j in at), tuple(cycle.ticks[j] for j in at)
        ticks = _ticks(positions)
        if self.kind == "clock" or self._counts_hours():
            times = tuple("{:02}:{:02}".format(*divmod(round(h * 60), 60)) for h in positions)
            if all(position % 1 == 0 for position in positions):
                return "Hour of day", times, ticks
            return "Time of day", times, tuple(time.removeprefix("0") for time in times)
        axis, unit = heading or "Position", _unit_in(heading)
        if self.unit:
            axis, unit = f"{_AXES.get(names.fold(self.unit), 'Position')} ({self.unit})", self.unit
        return axis, tuple(f"{tick} {unit}".strip() for tick in ticks), ticks

    def exact_labels(self, positions: list[float]) -> tuple[str, ...]:
        """For programs, which look a group up by the file's own number."""
        if self.kind in (*CYCLES, "clock") or self._counts_hours():
            return self.labels(positions)[1]
        return tuple(f"{position:.10g} {self.unit}".strip() for position in positions)

    def _counts_hours(self) -> bool:
        return self.unit in ("", "h") and list(self.columns) == list(range(24))


def _ticks(positions: list[float]) -> tuple[str, ...]:
    """To five digits, or as many as tell them apart. Whole parts are never rounded."""
    for digits in range(5, 18):
        ticks = tuple(f"{at:.{max(digits, len(f'{abs(at):.0f}'))}g}" for at in positions)
        if len(set(ticks)) == len(ticks):
            break
    return ticks


def _unit_in(heading: str) -> str:
    """As in "Wavelength (nm)", "depth [m]" or "time_s"."""
    name, unit = names.split_unit(heading)
    last_word = re.split(r"[\s_(\[]", name.rstrip(")] "))[-1]
    return unit or (last_word if names.fold(last_word) in (*_AXES, "mm", "cm", "m", "km") else "")


def find_families(table: Table) -> tuple[Family, ...]:
    """The table's families of two or more columns, the largest first."""
    return table.families or table.memory.recall("families", lambda: _find(table))


def match_family(table: Table, name: str) -> Family | None:
    """A family answers to its name, and one like 900 nm…1700 nm also to its unit."""
    families = find_families(table)
    known = {family.unit: family for family in families if "…" in family.name}
    known |= {family.name: family for family in families}
    found = names.match(name, list(known))
    return known[found] if found else None


def no_families() -> InputError:
    return InputError(
        "No ordered columns such as T_0…T_23 or 900 nm…1700 nm were found. If the file has a row "
        "per time stamp, use the long shape and choose its predictors. If it has a column "
        "per observation, transpose it (--transpose)."
    )


def _find(table: Table) -> tuple[Family, ...]:
    readings = {name: list(_readings(name)) for name in table.columns + table.empty_columns}
    positions = defaultdict(set)
    for options in readings.values():
        for reading in options:
            positions[reading.key].add(reading.position)
    # PM2.5_7 holds two numbers: the position is the one that varies among most columns.
    members = defaultdict(list)
    for name, options in readings.items():
        if options:
            best = max(options, key=lambda reading: len(positions[reading.key]))
            members[best.key].append((best, name))

    numeric, empty = set(table.numeric), set(table.empty_columns)
    families: dict[str, Family] = {}
    for found in members.values():
        found = sorted((m for m in found if m[1] not in empty), key=lambda m: m[0].position)
        columns = {reading.position: name for reading, name in found}
        if len(columns) == len(found) > 1 and 2 * len(numeric & {*columns.values()}) > len(found):
            name, unit = _name_and_unit(found[0][0])
            if not name or name in families:
                name = f"{found[0][1]}…{found[-1][1]}"
            families[name] = Family(name, columns, found[0][0].kind, unit)
    return tuple(sorted(families.values(), key=lambda f: -len(f.columns))) or _nameless(table)


def _nameless(table: Table) -> tuple[Family, ...]:
    """Many columns with no names and no time are a curve, numbered as they stand in the file."""
    places = {f"column {letters(j)}": j + 1.0 for j in range(len(table.columns) * 2)}
    columns = {places[name]: name for name in table.numeric if name in places}
    if len(columns) < _NAMELESS_FROM or guess_time_columns(table):
        return ()
    first, *_, last = columns.values()
    return (Family(f"{first}…{last}", columns, "number", ""),)


def _name_and_unit(reading: _Reading) -> tuple[str, str]:
    before, after = reading.before.strip(_JOINERS), reading.after.strip(_JOINERS)
    if before.endswith(("(", "[")) and after.startswith((")", "]")):
        before, after = before[:-1].strip(_JOINERS), after[1:].strip(_JOINERS)
    unit = after.strip("()[] ")
    if names.fold(unit) in _AXES:
        return before.rstrip(" (["), unit
    if names.fold(before) in _AXES and not after and len(before) > 1:
        return "", before
    return f"{before} {after}".strip(), ""


def _readings(column: str) -> Iterator[_Reading]:
    name = unicodedata.normalize("NFKC", column)[:200]

    def around(found: re.Match[str], kind: str, position: float) -> _Reading:
        return _Reading(kind, name[: found.start()], name[found.end() :], position)

    if clock := _CLOCK.search(name):
        hour, half = int(clock[1]), (clock[3] or clock[4] or "").lower()
        hour = hour % 12 + 12 * (half == "p") if half else hour
        end = re.sub(r"^\s*[-–]\s*\d\d?:\d\d", "", name[clock.end() :])  # 00:00-01:00
        yield _Reading("clock", name[: clock.start()], end, hour + int(clock[2] or 0) / 60)
        return
    for pattern in _NUMBERS:
        for found in pattern.finditer(name):
            yield around(found, "number", float(found[0].replace(",", ".").replace("−", "-")))
    for found in re.finditer("[A-Za-z]+", name):
        if found[0].lower() in _CALENDAR:
            yield around(found, *_CALENDAR[found[0].lower()])
