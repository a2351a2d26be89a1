"""A row for each variable → a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.families import Family, find_families, match_family
from fusedapp.data.shaping.labels import combined, is_measurement, levels, telling_apart
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote

_VALUE_NAME = re.compile(
    r"value|valor|valeur|wert|waarde|reading|measure|concentration|result|mean|amount|absorbance"
)
_UNIT_NAME = re.compile(r"units?(?:ofmeasure(?:ment)?)?|einheit|unidad|unité")
_FAMILY_FROM = 6


def spread_variables(table: Table, recipe: Recipe) -> Table:
    if not recipe.variable_column:
        if recipe.value_column:
            raise InputError("A value column needs the column that names each row's variable too.")
        return table
    column = table.column(recipe.variable_column)
    known = levels(table, column, any_case=False).names
    # Other variables may keep another step, and would then pass for gaps in the chosen ones.
    chosen = (*recipe.predictors, recipe.response, *recipe.covariates, recipe.exposure)
    wanted = {variable_of(name, known) for name in chosen}
    if not recipe.predictors or not all(names.match(name, known) for name in recipe.predictors):
        wanted = set(known)
    variables = tuple(name for name in known if name in wanted)
    key = ("spread", column, recipe.value_column, recipe.time, recipe.site, variables)
    return table.derived.recall(key, lambda: _spread(table, recipe, column, variables))


def variable_of(name: str, known: Sequence[str]) -> str | None:
    """ "MIST" for "mist", and for its column "MIST WHOLE"."""
    prefixes = [level for level in known if names.fold(name).startswith(names.fold(level))]
    return names.match(name, known) or max(prefixes, key=len, default=None)


def value_choices(table: Table, recipe: Recipe) -> list[str]:
    """The columns or families that may hold the values: just one, if the file makes it plain."""
    taken = {*recipe.time, recipe.variable_column, recipe.site}
    families = [f.name for f in find_families(table) if len(f.columns) >= _FAMILY_FROM]
    columns = [n for n in table.numeric if n not in taken and is_measurement(table, n)]
    named = [name for name in columns if _VALUE_NAME.search(names.bare(name))]
    return families or (
        named if len(named) == 1 else named + [n for n in columns if n not in named]
    )


def _values(table: Table, recipe: Recipe) -> tuple[list[str], Family | None]:
    choices = [recipe.value_column] if recipe.value_column else value_choices(table, recipe)
    if len(choices) != 1:
        raise InputError(
            f"Say which column holds the values of {quote(recipe.variable_column)} "
            f"(--value-column). The columns of numbers are {listing(table.numeric)}."
        )
    family = match_family(table, choices[0])
    if family and not names.match(choices[0], table.columns):
        return list(family.columns.values()), family
    if (column := table.column(choices[0])) not in table.numeric:
        raise InputError(f"{quote(column)} holds text or dates. Choose the column of the values.")
    return [column], None


def _spread(table: Table, recipe: Recipe, column: str, variables: tuple[str, ...]) -> Table:
    values, family = _values(table, recipe)
    codes, known = levels(table, column, any_case=False)
    rows = np.flatnonzero(np.isin(codes, [known.index(name) for name in variables]))
    if not rows.size:
        raise InputError(f"{quote(column)} names no variable. Choose another column.")
    targets, keys = _new_rows(table, recipe, rows, codes[rows], [column, *values])
    first = np.unique(targets, return_index=True)[1]
    others = [name for name in table.columns if name != column and name not in values]
    shared = [name for name in others if name in keys or _is_shared(table, name, rows, targets)]
    if family:  # a yearly total beside the months belongs to its variable as they do
        values += [name for name in others if name in table.numeric and name not in shared]
    limits.check_table_size(len(first), len(shared) + len(variables) * len(values))

    columns = {name: table.frame[name].iloc[rows[first]].reset_index(drop=True) for name in shared}
    unreadable, cell_lines, families = {}, {}, []
    own_rows = pd.Series(rows).groupby(codes[rows]).indices
    for variable in variables:
        own = own_rows[known.index(variable)]
        sources = np.full(len(first), -1)
        sources[targets[own]] = rows[own]
        for value in values:
            name = f"{variable} {value}" if family else variable
            name = f"{name} ({column})" if name in shared else name
            cells = table.frame[value].to_numpy()[sources]
            columns[name] = pd.Series(np.where(sources < 0, np.nan, cells))
            cell_lines[name] = table.lines[sources]
            if value in table.unreadable:
                unreadable[name] = table.unreadable[value].reindex(sources).reset_index(drop=True)
        if family:
            members = {at: f"{variable} {name}" for at, name in family.columns.items()}
            families.append(replace(family, name=variable, columns=members))
    note = (
        f"Each value of {quote(column)} is a variable, and its numbers are in "
        f"{quote(family.name if family else values[0])}."
    )
    nameless = [(table.where(row), f"{column} is missing") for row in np.flatnonzero(codes < 0)]
    return replace(
        table,
        frame=pd.DataFrame(columns),
        lines=table.lines[rows[first]],
        unreadable={name: cells.dropna() for name, cells in unreadable.items()},
        cell_lines=cell_lines,
        families=tuple(families),
        axis="" if family else column,
        notes=(*table.notes, note),
        warnings=(*table.warnings, *_mixed_units(table, column, rows)),
        skipped=(*table.skipped, *nameless),
    )


def _new_rows(
    table: Table, recipe: Recipe, rows: Ints, variables: Ints, taken: list[str]
) -> tuple[Ints, list[str]]:
    """The row that each goes to, and the columns that decide it. Repeats get rows of their own."""
    keys = [table.column(name) for name in (*recipe.time, recipe.site) if name]
    codes = [levels(table, name).codes[rows] for name in keys]
    for name in telling_apart(table, rows, combined(variables, *codes), [*keys, *taken]):
        keys.append(name)
        codes.append(levels(table, name).codes[rows])
    if not keys:
        raise InputError(
            f"No column says which rows of {quote(taken[0])} belong together. Choose the time "
            "columns, or add a column that names each observation."
        )
    turn = pd.Series(rows).groupby(combined(variables, *codes)).cumcount().to_numpy()
    return combined(*codes, turn), keys


def _is_shared(table: Table, name: str, rows: Ints, targets: Ints) -> bool:
    """The same in all the rows that become one."""
    return combined(targets, pd.factorize(table.frame[name])[0][rows]).max() == targets.max()


def _mixed_units(table: Table, column: str, rows: Ints) -> list[str]:
    unit = next((name for name in table.columns if _UNIT_NAME.fullmatch(names.bare(name))), None)
    if unit is None or unit == column:
        return []
    units = table.frame.iloc[rows].dropna(subset=unit).groupby(column)[unit].unique()
    return [
        f"{quote(variable)} is given in {count(len(found), 'unit')}, {listing(found, 4)}, and none "
        f"was converted. Keep the rows of one {quote(unit)}."
        for variable, found in units.items()
        if len(found) > 1
    ]
