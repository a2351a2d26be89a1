"""Shifts, stretches of groups and effects, in the user's own terms."""

import math
import re

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.bends import number
from fusedapp.data.dataset import Dataset
from fusedapp.losses import loss_of_the_mean
from fusedapp.names import split_unit

Interval = tuple[float, float, float]  # an estimate, and its lower and upper end

_TEMPERATURE = re.compile(
    r"(?i)^t$|(?<![a-z])(?:temp(?:erature)?|t_?(?:max|min|mean|avg))(?![a-z])"
)
_DEGREES = ((-60, 130), (220, 330))  # in Celsius or Fahrenheit, and in kelvin; not in tenths
_RANGE = re.compile(r".*….*?(?=(?: \((?:SNV|derivative)\))?$)")
_WITH_ARTICLE = re.compile(r"previous |next |\S+ (?:block )?(?:to|from|of) ")
_LAGS = re.compile(r"Lag \((.*)\)|(.*) after")
_NOUNS = ("Hour", "Day", "Month", "Lag", "Wavelength", "Wavenumber", "Position")


def is_logged(data: Dataset) -> bool:
    return bool(data._origin and data._origin.recipe.log_response)


def variable_name(data: Dataset, k: int) -> str:
    """A lone spectrum's only name is its range."""
    name = data.variables[k]
    return _RANGE.sub("signal", name) if data.p == 1 else name


def response_name(data: Dataset) -> str:
    if data.response_kind == "yes-no" and data.event not in ("", "1"):
        return f"{data.response} = {data.event}"
    return data.response.removeprefix("log of ") if is_logged(data) else data.response


def shift(data: Dataset, k: int, step: float) -> str:
    """ "a degree higher Temp", "10 mm more rain above 20 mm" or "0.01 more signal" """
    name, values, span = variable_name(data, k), data.X[:, :, k], ""
    if data._bends and data._bends.at[owner := data._bends.owner(k)]:
        piece = data._bends.spans(owner)[k - data._bends.columns(owner).start]
        name, span = data._bends.names[owner], f" between {piece.replace(' to ', ' and ')}"
        span = span if " to " in piece else f" {piece}"
    (name, unit), size = split_unit(name), _plain(step, max(0, -math.floor(math.log10(step))))
    if unit == "%":
        words = "a point more" if step == 1 else f"{size} points more"
    elif unit:
        words = f"{size} {unit} {'higher' if unit.startswith(('°', 'deg')) else 'more'}"
    elif step != 1:
        words = f"{size}{' units' if step > 1 else ''} more"
    else:
        words = "a degree higher" if _is_in_degrees(name, values) else "a unit more"
    return f"{words} {name}{span}"


def _is_in_degrees(name: str, values: Floats) -> bool:
    fits = values.size and any(a <= values.min() <= values.max() <= b for a, b in _DEGREES)
    return bool(fits and _TEMPERATURE.search(name))


def during(data: Dataset, first: int, last: int) -> str:
    """ "from 73 to 16 days before" or "from 10:00 to 13:00", in the order of time."""
    labels = [data.groups[first], data.groups[last]]
    lags = _LAGS.fullmatch(data.group_axis)
    if lags and all(re.fullmatch(r"\d+", data.ticks[j]) for j in (first, last)):
        return _along_lags(int(data.ticks[first]), int(data.ticks[last]), lags[1], lags[2])
    if ", back from" in data.group_axis:
        labels.reverse()
    if all(re.fullmatch(r"-?[\d.]+", label) for label in labels):
        noun = data.group_axis.lower() if data.group_axis.istitle() else data.group_axis
        labels[0] = f"{noun} {labels[0]}"
    labels = [f"the {label}" if _WITH_ARTICLE.match(label) else label for label in labels]
    if first != last:
        return f"from {labels[0]} to {labels[1]}"
    is_day = re.fullmatch(r"\w+day|(?:the \w+ )?\d+ [A-Z][a-z]+", labels[0])
    is_span = labels[0].startswith("the ") or data.group_axis.startswith("Month")
    return f"{'on' if is_day else 'in' if is_span else 'at'} {labels[0]}"


def _along_lags(near: int, far: int, before: str | None, after: str | None) -> str:
    units, side = (before, "before") if before else (str(after).lower(), "after")
    unit = units.replace("blocks of", "block of") if "blocks of" in units else units[:-1]
    furthest, same = f"{far} {unit if far == 1 else units} {side}", f"the same {unit}"
    if near == far:
        return furthest if far else f"{'on' if unit.endswith('day') else 'in'} {same}"
    if not near:
        return f"from {furthest} to {same}" if before else f"from {same} to {furthest}"
    if after:
        return f"from {near} to {furthest}"
    return (
        f"from {far} {units} to 1 {unit} before"
        if near == 1
        else f"from {far} to {near} {units} before"
    )


def group_noun(data: Dataset) -> str:
    """ "hour" """
    first_word = re.match(r"\w*", data.group_axis)[0].removesuffix("s")  # type: ignore[index]
    return first_word.lower() if first_word in _NOUNS else "group"


def all_groups(data: Dataset) -> str:
    """ "all 24 hours" """
    return f"all {data.g:,} {group_noun(data)}s" if data.g > 2 else f"both {group_noun(data)}s"


def has_a_total(data: Dataset) -> bool:
    """After SNV every curve sums to 0, so no shift of all its groups can be seen."""
    return data.g > 1 and not (data._origin and data._origin.recipe.preprocess == "snv")


def ratio_name(data: Dataset) -> str:
    """ "relative risk" or "odds ratio"; nothing for a number."""
    return loss_of_the_mean(data.response_kind).ratio


def _is_ratio(data: Dataset, as_ratio: bool) -> bool:
    """Odds are never given in per cent, which readers would take for a probability."""
    return data.response_kind == "yes-no" or (as_ratio and bool(ratio_name(data)))


def in_users_terms(data: Dataset, effects: Floats, as_ratio: bool = False) -> Floats:
    """Where effects multiply, in per cent or as a ratio."""
    if _is_ratio(data, as_ratio):
        return np.exp(effects.clip(max=30))
    return 100 * np.expm1(effects.clip(max=30)) if suffix(data) else effects


def suffix(data: Dataset, as_ratio: bool = False) -> str:
    return "%" if (is_logged(data) or ratio_name(data)) and not _is_ratio(data, as_ratio) else ""


def outcome(
    data: Dataset, effect: Interval, step: float, level: float | None = None, as_ratio: bool = False
) -> str:
    """ "4.2 less (3.4 to 5.0)". Given the level, it names that and the response."""
    values, per_cent = in_users_terms(data, step * np.array(effect), as_ratio), suffix(data)
    named, (name, unit) = f"{level:.0%} interval " if level else "", split_unit(response_name(data))
    if _is_ratio(data, as_ratio):
        ratio, lower, upper = _ratios(values)
        article = "an" if ratio_name(data)[0] in "aeiou" else "a"
        subject = f" for {name}" if level else ""
        return f"{article} {ratio_name(data)} of {ratio}{subject} ({named}{lower} to {upper})"
    is_less, unit = values[0] < 0, per_cent or f" {unit.replace('%', 'points')}".rstrip()
    if not (values[1] * values[2] > 0 and values[0] * values[1] > 0):
        estimate, lower, upper = (f"{text}{per_cent}" for text in _together(values, signed=True))
        subject = f"a change in {name} of " if level else ""
        return f"{subject}{estimate} ({named}{lower} to {upper})"
    size, *ends = _together(np.abs([values[0], *sorted(values[1:], key=abs)]))
    interval = f"({named}{ends[0]} to {ends[1]})"
    if not level:
        return f"{size}{unit} {'less' if is_less else 'more'} {interval}"
    if " of " in name:  # "daily maximum of load"
        return f"a {'fall' if is_less else 'rise'} of {size}{unit} in the {name} {interval}"
    return f"{size}{unit} {'less' if is_less else 'more'} {name} {interval}"


def _ratios(values: Floats) -> list[str]:
    """Two decimals, and more near 1 or near 0."""
    nearest = max(min(abs(values[0] - 1), values[0]), (values[2] - values[1]) / 2, 1e-6)
    places = max(1 - math.floor(math.log10(nearest)), 1)
    places = max(places, 2) if values[0] < 2 else places
    return [_plain(value, places) if value > 10**-places else f"{value:.1g}" for value in values]


def value(data: Dataset, k: int, at: float) -> str:
    """ "25 °C", of a variable that bends."""
    assert data._bends is not None
    name, unit = split_unit(data._bends.names[k])
    if not unit and _is_in_degrees(name, data._bends.whole(data.X)[:, :, k]):
        return f"{number(at)}°"
    return f"{number(at)} {unit}".strip()


def _together(values: np.ndarray, signed: bool = False) -> list[str]:
    """To one decimal place: two digits of the largest, or more if the interval is narrow."""
    largest, width = np.abs(values).max(), abs(values[2] - values[1])
    if not largest:
        return ["0"] * 3
    size = abs(values[0]) if not signed else largest
    places = 1 - math.floor(math.log10(size))
    if width > 1e-6 * largest:
        places = min(max(places, -math.floor(math.log10(width / 2))), places + 3)
    return [_plain(value, places, "+" if signed else "") for value in values]


def _plain(value: float, places: int, sign: str = "") -> str:
    rounded = round(float(value), places)
    if not rounded:
        return "0"
    if places > 6 or abs(rounded) >= 1e9:
        return f"{rounded:{sign}.3g}".replace("-", "−")
    return f"{rounded:{sign},.{max(places, 0)}f}".replace("-", "−")
