"""Keep the rows that have chosen values."""

from dataclasses import replace

import numpy as np

from fusedapp import names
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote


def keep_rows(table: Table, recipe: Recipe) -> Table:
    """A filter applies to each file that has its column."""
    if not recipe.where:
        return table
    files = [table, *table.further, *filter(None, [table.responses])]
    for column, _ in recipe.where:
        if not any(names.match(column, file.columns) for file in files):
            table.column(column)

    def filtered() -> Table:
        return replace(
            _filtered(table, recipe),
            further=tuple(_filtered(file, recipe) for file in table.further),
            responses=table.responses and _filtered(table.responses, recipe),
        )

    return table.derived.recall(("where", recipe.where), filtered)


def _filtered(table: Table, recipe: Recipe) -> Table:
    kept, rules = np.ones(len(table.frame), dtype=bool), []
    for given, values in recipe.where:
        if column := names.match(given, table.columns):
            codes, known = levels(table, column, any_case=False)
            wanted = [level for value in values for level in _meant(value, known, column)]
            kept &= np.isin(codes, [known.index(level) for level in wanted])
            rules.append(f"{quote(column)} is {' or '.join(map(quote, dict.fromkeys(wanted)))}")
    if not rules:
        return table
    if not kept.any():
        raise InputError(f"In no row {' and '.join(rules)}. Remove one of the filters.")
    note = (
        f"Of {count(len(kept), 'row')} in {table.name}, the {kept.sum():,} where "
        f"{' and '.join(rules)} were kept."
    )
    return replace(table.keeping(kept), notes=(*table.notes, note))


def _meant(value: str, known: tuple[str, ...], column: str) -> list[str]:
    """ "007" is the number 7, and "ash" is Ash."""
    try:
        number = f"{float(value):.15g}"
    except ValueError:
        number = {"true": "1", "false": "0"}.get(value.lower(), "")
    spelt = value.removesuffix(" 00:00:00")
    found = [spelt] if spelt in known else [k for k in known if names.fold(k) == names.fold(spelt)]
    if not found and number not in known:
        raise InputError(
            f"No row has {quote(value)} in {quote(column)}. Its values are {listing(known)}."
        )
    return found or [number]
