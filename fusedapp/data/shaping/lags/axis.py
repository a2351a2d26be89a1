"""The names of lags: by their number, or by the calendar where lag 0 is a fixed day."""

import datetime as dt

import numpy as np

from fusedapp.data.shaping.lags.line import Line
from fusedapp.data.shaping.observations import Axis
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.cycles import DAY, MONTHS
from fusedapp.data.times.spacing import MONTH, months_in, step_name

_YEAR = 2002  # neither it nor its neighbours have a 29 February


def block_name(line: Line, steps: int) -> str:
    """ "week" for 7 days, and "30-day block" for 30."""
    if steps == 1:
        return line.unit
    name = step_name(line.length * steps)
    is_exact = bool(months_in(line.length * steps)) == bool(months_in(line.length))
    if is_exact and "step" not in name and not line.calendar:
        return name
    return f"block of {steps} {line.unit}s" if " " in line.unit else f"{steps}-{line.unit} block"


def plural(block: str) -> str:
    return block.replace("block of", "blocks of") if block.startswith("block of") else f"{block}s"


def lag_axis(line: Line, recipe: Recipe) -> Axis:
    assert recipe.lags is not None
    lags, block = np.arange(recipe.lags[0], recipe.lags[1] + 1), block_name(line, recipe.lag_step)
    numbers, positions = tuple(map(str, lags)), lags.astype(float)
    side = "after" if recipe.after else "before"
    if not recipe.before:
        if recipe.after:
            word = block if " " not in block else "step"
            title = f"{plural(block).capitalize()} after"
            return Axis(title, tuple(f"{word} {j}" for j in lags), numbers, positions)
        return Axis(f"Lag ({plural(block)})", tuple(f"lag {j}" for j in lags), numbers, positions)
    month, day = map(int, recipe.before.split("-"))
    origin = dt.datetime(_YEAR, month, min(day, 28) if month == 2 else day)
    name = MONTHS[month - 1] if months_in(line.length) else f"{day} {MONTHS[month - 1]}"
    title = f"{plural(block).capitalize()}, {'on' if recipe.after else 'back'} from {name}"
    if line.calendar or line.length > 11 * MONTH or line.furthest * line.length > 1200 * MONTH:
        return Axis(
            f"{plural(block).capitalize()} {side} {name}",
            tuple(f"lag {j}" for j in lags),
            numbers,
            positions,
        )
    labels = [_by_calendar(origin, int(j) * recipe.lag_step, line, recipe) for j in lags]
    groups, ticks = zip(*labels, strict=True)
    return Axis(title, groups, ticks, positions)


def _by_calendar(origin: dt.datetime, steps: int, line: Line, recipe: Recipe) -> tuple[str, str]:
    """A group's label and tick. A block is named by its step that is nearest to lag 0."""
    length = line.length * recipe.lag_step
    if months := months_in(line.length):
        years, month = divmod(origin.month - 1 + line.way * steps * months, 12)
        name, tick = MONTHS[month], MONTHS[month][:3]
    else:
        last_step = 0 if recipe.after else max(DAY - line.step, 0)
        at = origin + dt.timedelta(seconds=last_step + line.way * steps * line.step)
        years, clock = at.year - _YEAR, f" {at:%H:%M}" if length < DAY else ""
        name, tick = (
            f"{at.day} {word}{clock}" for word in (MONTHS[at.month - 1], MONTHS[at.month - 1][:3])
        )
    if abs(years) == 1:
        word = "previous" if years < 0 else "next"
        name, tick = f"{word} {name}", f"{word[:4]} {tick}"
    elif years:
        name, tick = (
            f"{name} {abs(years)} years {'earlier' if years < 0 else 'later'}",
            f"{tick} {years:+}",
        )
    if recipe.lag_step > 1 and length > DAY:
        name = f"{block_name(line, recipe.lag_step)} {'from' if recipe.after else 'to'} {name}"
    elif line.length not in (DAY, MONTH) and length > DAY:
        name = f"{line.unit} of {name}"
    return name, tick
