"""Carry a column of another file over to its partners, and say what became of its rows."""

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Floats, Mask
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.periods import COVERAGE
from fusedapp.data.shaping.steps.partners import Partners
from fusedapp.errors import InputError
from fusedapp.names import count, listing


def joined_name(table: Table, second: Table, name: str) -> str:
    """Both files may call their numbers "value"."""
    return f"{name} ({second.name})" if names.match(name, table.columns) else name


def own_name(second: Table, name: str) -> str:
    return name.removesuffix(f" ({second.name})")


def per_key(values: Floats | pd.Series, aggregate: str, partners: Partners) -> pd.Series:
    """Repeats are averaged. Readings within one row's interval are then summarised."""
    once = combined(partners.second, partners.moments)
    keys = partners.second[np.unique(once, return_index=True)[1]]
    repeats = pd.Series(values).groupby(once)
    if aggregate == "first":
        return repeats.first().groupby(keys).first().drop(-1, errors="ignore")
    if len(keys) == len(once):
        agreed = pd.Series(values).groupby(keys)
    else:
        least = repeats.min()
        agreed = least.where(least == repeats.max(), repeats.mean()).groupby(keys)
    share = 1 if aggregate == "sum" else COVERAGE
    needed = np.ceil(share * pd.Series(partners.readings).groupby(partners.second).first())
    summary = agreed.agg(aggregate).where(agreed.count() >= needed)
    return summary.drop(-1, errors="ignore")


def paired_rows(table: Table, second: Table, partners: Partners) -> Mask:
    """Of the second file."""
    is_paired = np.isin(partners.second, partners.first) & (partners.second >= 0)
    if not is_paired.any():
        raise InputError(
            f"No row of {second.name} finds a partner in {table.name}, matched {partners.how}. "
            "Check that the files cover the same times, and spell their keys alike."
        )
    return is_paired


def without_partners(table: Table, partners: Partners, is_paired: Mask) -> str:
    """Nothing, if every row has one."""
    ours, theirs = (~np.isin(partners.first, partners.second[is_paired])).sum(), (~is_paired).sum()
    if not ours and not theirs:
        return ""
    return (
        f" No partner was found for {theirs:,} of its {count(len(is_paired), 'row')}, nor for "
        f"{ours:,} of the {len(partners.first):,} in {table.name}."
    )


def disagreement(second: Table, rows: np.ndarray, keys: np.ndarray, values: Floats) -> str:
    """Nothing, if these rows have one value for each key."""
    if len(np.unique(keys)) == len(keys):
        return ""
    by_key = pd.Series(values, rows).groupby(keys)
    differ = by_key.transform("min") < by_key.transform("max")
    if not differ.any():
        return ""
    first = by_key.get_group(keys[differ.argmax()]).index[:2]
    return (
        f"{count(differ.sum(), 'row')} of {second.name} share a date or key but not their values; "
        f"the first are {listing(map(second.where, first))}."
    )


def of_file(second: Table, sentences: list[str]) -> list[str]:
    return [f"{second.name}: {sentence}" for sentence in sentences]
