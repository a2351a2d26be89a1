"""Arguments and arrays are checked here, once, on their way in."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.errors import InputError
from fusedapp.names import brief, nearest

# Squares and their sums stay within floating point between these sizes.
_SMALLEST, _LARGEST = 1e-100, 1e100


def number(name: str, value: Any, low: float, high: float = math.inf, *, ends: str = "[)") -> float:
    """`value` as a float in the interval from low to high; `ends` says which ends are in it."""
    if isinstance(value, (float, Real)) and not isinstance(value, bool):
        x = float(value) if not isinstance(value, int) or value.bit_length() < 1000 else math.nan
        if (low < x or (x == low and ends[0] == "[")) and (
            x < high or (x == high and ends[1] == "]")
        ):
            return x
    wanted = f"{'at least' if ends[0] == '[' else 'above'} {low:g}"
    if high < math.inf:
        wanted += f" and {'at most' if ends[1] == ']' else 'below'} {high:g}"
    kind = "finite number" if high == math.inf and ends[1] == ")" else "number"
    raise InputError(f"{name} must be a {kind} {wanted}, but it is {brief(value)}.")


def count(name: str, value: Any, least: int) -> int:
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value >= least:
        return int(value)
    raise InputError(
        f"{name} must be a whole number of at least {least}, but it is {brief(value)}."
    )


def choice(name: str, value: Any, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise _slip(f"{name} must be one of {listed}", value, options)
    return value


def word_for_number(name: str, value: Any, words: Sequence[str]) -> None:
    """Text in place of a number must be one of these words."""
    if isinstance(value, str) and value not in words:
        raise _slip(f"{name} must be {' or '.join(['a number', *map(repr, words)])}", value, words)


def _slip(rule: str, value: Any, known: Sequence[str]) -> InputError:
    close = nearest(value, known) if isinstance(value, str) else None
    hint = f" Did you mean {close!r}?" if close else ""
    return InputError(f"{rule}, but it is {brief(value)}.{hint}")


def switch(name: str, value: Any) -> bool:
    if isinstance(value, bool | np.bool_ | int) and value in (0, 1):
        return bool(value)
    raise InputError(f"{name} must be True or False, but it is {brief(value)}.")


def unmasked(name: str, values: Any) -> None:
    """A conversion would drop the mask, and keep whatever lies behind it."""
    parts = values if isinstance(values, list | tuple) else [values]
    if type(values) is not np.ndarray and any(map(np.ma.is_masked, parts)):
        raise InputError(f"{name} has masked values. Remove or fill those observations.")


def with_nan(values: Any) -> Any:
    """pandas' own marks of a missing value as NaN, which NumPy knows."""
    if (array := np.asarray(values)).dtype != object:
        return array
    import pandas as pd  # slow to import

    return np.where(pd.isna(array), np.nan, array)


def floats(name: str, values: Any) -> Floats:
    unmasked(name, values)
    try:
        array = with_nan(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"it holds {array.dtype}")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a regular array of real numbers: {error}.") from None


def finite(name: str, values: Any) -> Floats:
    array = floats(name, values)
    size = max(array.max(initial=0.0), -array.min(initial=0.0))
    if not math.isfinite(size):
        bad = np.argwhere(~np.isfinite(np.atleast_1d(array)))
        raise InputError(
            f"{name} has {len(bad)} missing or infinite value(s) (NaN or inf), the first in "
            f"observation {bad[0][0]}. Remove or fill those observations."
        )
    if size > _LARGEST or 0 < size < _SMALLEST:
        raise InputError(
            f"The values of {name} are of size {size:.0e}, outside {_SMALLEST:.0e} to "
            f"{_LARGEST:.0e}. Change their unit."
        )
    return array


def predictors(X: Any) -> Floats:
    """X as (n, g, p)."""
    array = finite("X", X)
    if array.ndim not in (2, 3) or 0 in array.shape[1:]:
        raise InputError(
            "X must have shape (n, g, p), or (n, g) for one variable, with at least one group "
            f"and one variable, but its shape is {array.shape}."
        )
    return array if array.ndim == 3 else array[:, :, None]


def response(y: Any, n: int) -> Floats:
    array = finite("y", y)
    if array.shape not in ((n,), (n, 1)):
        raise InputError(
            f"y must have shape ({n},), one value for each row of X, but its shape is "
            f"{array.shape}."
        )
    if n < 2:
        raise InputError(f"A fit needs at least 2 observations, but there are {n}.")
    return array.reshape(n)


def covariates(values: Any, n: int) -> Floats:
    """The covariates as (n, k); k is 0 for None."""
    if values is None:
        return np.empty((n, 0))
    array = finite("covariates", values)
    if array.ndim not in (1, 2) or len(array) != n:
        raise InputError(
            f"covariates must have shape ({n}, k) or ({n},), but their shape is {array.shape}."
        )
    return array if array.ndim == 2 else array[:, None]


def sample_weight(values: Any, n: int) -> Floats:
    """Each counts as so many rows. Weights that average less than 1 are scaled up to average 1."""
    array = floats("sample_weight", values)
    array = np.full(n, array) if not array.ndim else array
    if array.shape != (n,):
        raise InputError(
            f"sample_weight must have shape ({n},), one weight for each row of X, but its shape "
            f"is {array.shape}."
        )
    if finite("sample_weight", array).min() < 0 or np.count_nonzero(array) < 2:
        raise InputError("No sample_weight may be negative, and at least two must be above zero.")
    return array / min(1.0, array[array > 0].mean())


def exposure(values: Any, n: int) -> Floats:
    array = finite("exposure", values)
    if array.shape not in ((), (n,), (n, 1)):
        raise InputError(
            f"exposure must be one number, or have shape ({n},), but its shape is {array.shape}."
        )
    if array.min(initial=1.0) <= 0:
        raise InputError(
            f"An exposure is a population or a time at risk, and must be above 0, but the least "
            f"is {array.min():g}. Give it as it is and not its log, and leave out observations "
            "that had none."
        )
    return np.full(n, array.ravel())


def clusters(labels: Any, n: int) -> Ints | None:
    """Labels of any kind as numbers from 0, in the order in which they first appear."""
    if labels is None:
        return None
    import pandas as pd  # slow to import, and knows every kind of missing value

    array = np.asarray(labels, dtype=object)
    if array.shape not in ((n,), (n, 1)):
        raise InputError(
            f"clusters must have shape ({n},), one label for each row of X, but their shape is "
            f"{array.shape}."
        )
    try:
        codes, distinct = pd.factorize(array.ravel())
    except TypeError:
        raise InputError("clusters must be labels such as numbers, names or dates.") from None
    if (codes < 0).any() or np.ma.is_masked(labels):
        raise InputError("clusters has missing labels. Give each such row a label of its own.")
    return None if len(distinct) == n else codes.astype(np.int64)


def weights(values: Any, g: int) -> tuple[float, ...]:
    array = floats("weights", values)
    if array.shape != (g - 1,) or not np.all(array >= 0):
        raise InputError(
            f"weights must be {g - 1} numbers from 0 to inf, one for each pair of neighbouring "
            f"groups, but they have shape {array.shape} and minimum {array.min(initial=np.inf)}."
        )
    return tuple(array.tolist())
