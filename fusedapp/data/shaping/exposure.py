"""A count's population or time at risk, for each observation."""

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats
from fusedapp.data.shaping.covariates import Source, source_of
from fusedapp.data.shaping.families import match_family
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.names import match, quote


def read_exposure(
    sources: list[Source], recipe: Recipe, n: int, is_summed: bool
) -> tuple[Floats, str]:
    """(n,), NaN where it is missing; and a note. It is added up just where the counts were."""
    name = recipe.exposure
    reader, owners, units, moments = source_of(name, sources)
    table, how = reader.table, "sum" if is_summed else "mean"
    if not match(name, table.columns) and (family := match_family(table, name)):
        name, values = family.name, reader.summary(family.columns.values(), how)
        is_summary = True
    elif not recipe.response and not match(name, table.columns):
        raise InputError(
            f"The new data lack the exposure, {quote(name)}. Add that column; fill it with 1 to "
            "predict rates."
        )
    else:
        values, is_summary = reader.numbers(name := table.column(name)), False
    # Rows that repeat a time count once, as they do in the response.
    once = pd.Series(values).groupby([owners, owners if moments is None else moments]).mean()
    by_owner = once.groupby(level=0)
    summary, readings = by_owner.agg(how), by_owner.count()
    if is_summed and readings.any():  # a sum of only some readings would be too small
        needed = np.minimum(by_owner.size(), readings[readings > 0].median())
        summary = summary.where(readings >= needed)
    is_summary |= readings.max() > 1
    what = f"the {how} of {quote(name)}" if is_summary else quote(name)
    said = f"The exposure is {what}."
    return summary.reindex(range(n) if units is None else units).to_numpy(), said
