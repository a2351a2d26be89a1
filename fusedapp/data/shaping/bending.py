"""Replace each variable that bends by its pieces."""

from dataclasses import replace

from fusedapp import names
from fusedapp.data import limits
from fusedapp.data.bend_search import Observed, choose_bends
from fusedapp.data.bends import Bends, number
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.names import listed, quote


def with_bends(data: Dataset, recipe: Recipe) -> Dataset:
    if not recipe.bends:
        return data
    if recipe.preprocess:
        raise InputError("A preprocessed curve has no values to bend at. Drop one of the two.")
    given: list[tuple[float, ...]] = [()] * data.p
    free = []
    for name, values in recipe.bends:
        k = data.variables.index(names.require(name, data.variables, "predictor"))
        _check_inside(data, k, values or ())
        given[k] = values or ()
        free += [] if values else [k]
    seen = Observed(
        X=data.X,
        y=data.y,
        covariates=data._covariate_columns,
        response_kind=data.response_kind,
        exposure=data.exposure,
        clusters=data.clusters,
        time_ordered=data.time_ordered,
        are_lags=bool(recipe.lags and not recipe.before),
    )
    at, chosen = choose_bends(seen, given, free, weigh_alternatives=True)
    bends = Bends(names=data.variables, at=at, chosen=chosen, are_lags=seen.are_lags)
    limits.check_size(data.n, data.g, len(bends.variables))
    notes = (_note(bends, k) for k in bends.flexible)
    return replace(
        data,
        X=bends.pieces(data.X),
        variables=bends.variables,
        notes=(*data.notes, *notes),
        _bends=bends,
    )


def _check_inside(data: Dataset, k: int, values: tuple[float, ...]) -> None:
    low, high = data.X[:, :, k].min(), data.X[:, :, k].max()
    if outside := [value for value in values if not low < value < high]:
        raise InputError(
            f"{quote(data.variables[k])} runs from {low:.4g} to {high:.4g}, so it cannot bend at "
            f"{outside[0]:.10g}. Choose a value in between."
        )


def _note(bends: Bends, k: int) -> str:
    name = quote(bends.names[k])
    if not bends.at[k]:
        return f"No bend was chosen for {name}: a straight line will do."
    how = ", chosen from the data" if k in bends.chosen else ""
    return (
        f"{name} bends at {listed([*map(number, bends.at[k])])}{how}. Each piece has its own slope."
    )
