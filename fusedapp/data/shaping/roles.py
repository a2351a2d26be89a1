"""What a column is for, by its name and its values: an outcome, a driver, or bookkeeping."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import could_label, is_measurement
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.errors import InputError
from fusedapp.names import split_unit

# All are searched for in a name's words, in lower case with a space between them.
_EVENTS = (
    r"death|mortality|\bcases?\b|admission|visit|\bcounts?\b|\bcnt\b|\bcalls\b|accident|crash|"
    r"births|offspring|\bevents\b|incident|claims|orders\b|trips|rentals|passengers|customers"
)
_TOTALS = r"sales|takings|revenue|traffic|consum|usage|energy|\bkwh\b"
_OUTCOMES = (
    r"target|response|outcome|\bload\b|demand|yield|\bmass\b|weight|\bsize\b|growth|score|"
    r"flow\b|discharge|octane|\bfat\b|protein"
)
_POLLUTANTS = (r"\bpm ?2", r"\bo3\b|ozone", r"\bpm", r"\bno2\b", r"\b(nox?|so2|co)\b")
_TEMPERATURE = r"temp(?!o|l)|^t(mean|avg|max|min|air|as|2m)?$|warmth|\bheat\b"
_DRIVERS = (  # the likeliest first
    _TEMPERATURE,
    r"spend|advert|price|\bdose\b",
    r"humid|^(rh|rhum|hum|u)$",
    r"radiation|\bsun|solar|^(q|ghi)$",
    r"\bdew|^(dptp|td)$",
    r"rain|prec|prcp|\bwet\b|snow",
    r"wind|\bpres|cloud|visibility|ndvi",
)
_SECOND_HAND = r"max|min|range|rng|dew|apparent|feel|reanalysis|forecast|model"
_BOOKKEEPING = re.compile(
    r"(\w+ )?(id|code|index|key|zip)|(\w+ )(no|nr|number)|stn|station|site|subject|sample|order|"
    r"cohort|n|samp\w* (depth|size)|lat(itude)?|lon(g|gitude)?|time|timestamp|date|julian|season|"
    r"quarter|yr|mo|mnth|wk|hr|hh|do[wym]|woy|[ywmj]day|(is )?(weekend|holiday|work(ing)? ?day)|"
    r"(day|week|month|hour) ?of ?(the )?(year|month|week|day)|(iso|epi) ?(week|year)"
)
_AT_RISK = r"^pop(ulation)?$|person ?(years|days|time)|at ?risk"
_ROWS_READ = 5000


def _has(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, _words(name)))


def _words(name: str) -> str:
    name = unicodedata.normalize("NFKC", split_unit(name)[0])
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))).lower()


def _rank(name: str, patterns: tuple[str, ...]) -> int:
    return next((k for k, pattern in enumerate(patterns) if _has(name, pattern)), len(patterns))


def counts_events(name: str) -> bool:
    return _has(name, _EVENTS)


def adds_up(name: str) -> bool:
    """A period's total means more than its peak."""
    return _has(name, f"{_EVENTS}|{_TOTALS}")


def is_outcome(name: str) -> bool:
    return adds_up(name) or (_has(name, _OUTCOMES) and not is_driver(name))


def is_driver(name: str) -> bool:
    """The weather, or something that is set from outside."""
    return _rank(name, _DRIVERS) < len(_DRIVERS)


def is_temperature(name: str) -> bool:
    return _has(name, _TEMPERATURE)


def is_at_risk(name: str) -> bool:
    return _has(name, _AT_RISK)


def is_of_tree_rings(name: str) -> bool:
    return _has(name, r"\b(rings?|rwi|chronology)\b|^samp\w* depth$")


def pollutants(names: Iterable[str]) -> list[str]:
    """These are outcomes of the weather, and drivers of health. The usual outcomes come first."""
    found = [name for name in names if _rank(name, _POLLUTANTS) < len(_POLLUTANTS)]
    return sorted(found, key=lambda name: _rank(name, _POLLUTANTS))


def as_drivers(names: Iterable[str]) -> list[str]:
    """The likeliest first, and one of each kind before a second of any."""

    def kind(name: str) -> int:
        return len(_DRIVERS) + 1 if is_outcome(name) else _rank(name, _DRIVERS)

    def likelihood(name: str) -> tuple[int, bool, bool]:
        return kind(name), _has(name, _SECOND_HAND), not _has(name, r"avg|mean|\bno2\b")

    ranked = sorted(names, key=likelihood)
    firsts = {kind(name): name for name in reversed(ranked) if is_driver(name)}
    return sorted(ranked, key=lambda name: name not in firsts.values())


def measures(table: Table, recipe: Recipe, names: Iterable[str]) -> list[str]:
    """Those of these columns that measure something: no calendar, identifier or constant."""

    def is_measure(name: str) -> bool:
        if _has(name, "^column [a-z]$"):  # it had no name
            return not could_label(table, name) or not _follows_the_calendar(table, recipe, name)
        if not is_measurement(table, name) or _BOOKKEEPING.fullmatch(_words(name)):
            return False
        is_known = is_driver(name) or is_outcome(name) or not could_label(table, name)
        return is_known or not _follows_the_calendar(table, recipe, name)

    return [name for name in names if name not in (*recipe.time, recipe.site) and is_measure(name)]


def _follows_the_calendar(table: Table, recipe: Recipe, column: str) -> bool:
    """Whatever its name, as a day of the year or a running number does."""
    try:
        times = timeline(table, recipe)
    except InputError:
        return False
    every = max(1, len(times.rows) // _ROWS_READ) | 1
    values = table.frame[column].to_numpy()[times.rows[::every]]
    stamps = pd.DatetimeIndex(times.seconds[::every].astype("datetime64[s]"))
    weekday = stamps.day_of_week
    parts = [stamps.asi8, stamps.year, stamps.month, stamps.day_of_year, stamps.day, stamps.hour]
    parts += [stamps.isocalendar().week, weekday, (weekday + 1) % 7, weekday >= 5]
    return any(_are_in_line(values, np.asarray(part, dtype=float)) for part in parts)


def _are_in_line(first: Floats, second: Floats) -> bool:
    known = np.isfinite(first)
    if known.sum() < 10 or not np.ptp(first[known]) or not np.ptp(second[known]):
        return False
    return bool(abs(np.corrcoef(first[known], second[known])[0, 1]) > 0.9995)
