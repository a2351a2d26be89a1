"""A Recipe as one sentence: "Explain death by temp over the 21 days before"."""

from typing import NamedTuple

from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.recipe import AGGREGATES, PREPROCESSING, Recipe
from fusedapp.data.times.cycles import CYCLES, DAY, MONTHS
from fusedapp.data.times.spacing import months_in, step_name
from fusedapp.names import count, listed

_KINDS = {"number": "", "count": " (a count)", "yes-no": " (yes or no)"}
_MOST_NAMES = 3


class Sentence(NamedTuple):
    """A part is empty while it is not chosen, or where it does not apply."""

    response: str
    predictors: str
    groups: str
    rows: str
    covariates: str

    def __str__(self) -> str:
        rows = f" in {self.rows}" if self.rows else ""
        return (
            f"Explain {self.response or '…'} by {self.predictors or '…'} over {self.groups or '…'}"
            f"{rows}, adjusted for {self.covariates}."
        )


def response(recipe: Recipe, is_summarised: bool) -> str:
    if not recipe.response:
        return ""
    words = recipe.response
    if is_summarised:
        words = f"{AGGREGATES[recipe.aggregate]} of {words}"
        words = f"{CYCLES[recipe.cycle].adjective} {words}" if _is_cycle(recipe) else words
    words = f"log of {words}" if recipe.log_response else words
    words = f"the next {words}" if recipe.next_period else words
    if recipe.exposure:
        return f"{words} (a count, per {recipe.exposure})"
    return words + _KINDS[recipe.response_kind]


def predictors(recipe: Recipe) -> str:
    def one(name: str) -> str:
        if recipe.shape == "wide" and "…" in name and len(recipe.predictors) == 1:
            name = "the curve"  # its columns have only a position
        elif name in dict(recipe.bends):
            return f"{name} (may bend)"
        return f"{name} ({PREPROCESSING[recipe.preprocess]})" if recipe.preprocess else name

    return _some([one(name) for name in recipe.predictors])


def groups(recipe: Recipe, step: int | None) -> str:
    """Of a long table, whose rows are `step` seconds apart."""
    if not recipe.lags:
        cycle = CYCLES[recipe.cycle]
        if recipe.groups:
            return "{}s {:g} to {:g}".format(cycle.group, *recipe.groups)
        return f"the {cycle.group}s of the {cycle.period}"
    (first, last), step = recipe.lags, step or DAY
    unit = "working day" if recipe.working_days else step_name(step)
    if recipe.lag_step > 1:
        block = step_name(step * recipe.lag_step)
        unit = f"{recipe.lag_step}-{unit} block" if "step" in block else block
    side = "after" if recipe.after else "before"
    if recipe.before:
        month, day = map(int, recipe.before.split("-"))
        origin = MONTHS[month - 1] if months_in(step) else f"{day} {MONTHS[month - 1]}"
        side = f"{side} {origin}"
    return f"{unit}s {first} to {last} {side}" if first else f"the {count(last, unit)} {side}"


def positions(data: Dataset) -> str:
    """Of a wide table."""
    ends = f"{data.groups[0]} to {data.groups[-1]}"
    return f"positions {ends}" if data.group_axis == "Position" else ends


def rows(recipe: Recipe, column: str) -> str:
    """`column` tells apart the rows of one time, as a site does."""
    if not column:
        return ""
    if only := dict(recipe.where).get(column):
        return f"{column} {_some(list(only))}"
    return f"each {column}" if column == recipe.site else f"any {column}"


def covariate(name: str, columns: tuple[str, ...]) -> str:
    """The trend is a spline that follows the seasons, and that is why people want it."""
    if name != "trend" or name in columns:
        return name
    return "season (by date)" if "season" in columns else "season"


def covariates(recipe: Recipe, columns: tuple[str, ...] = ()) -> str:
    return _some([covariate(name, columns) for name in recipe.covariates]) or "nothing"


def _is_cycle(recipe: Recipe) -> bool:
    return recipe.shape == "long" and not recipe.lags


def _some(names: list[str]) -> str:
    return listed(names, _MOST_NAMES) if len(names) > _MOST_NAMES else ", ".join(names)
