"""A Dataset may stand in place of X and y."""

import inspect
from collections.abc import Mapping
from functools import wraps
from typing import Any, cast
from weakref import WeakSet

import numpy as np

from fusedapp.analysis.tuning.choosing import word_in
from fusedapp.api.options import F
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, warn_of
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.names import listed

_BESIDE_X = ("covariates", "clusters", "exposure")
_WATCHED: WeakSet[Dataset] = WeakSet()


def watched(data: Dataset) -> Dataset:
    """Remember a Dataset that has more than X and y, to warn whoever passes only those."""
    if any(getattr(data, part) is not None for part in _BESIDE_X):
        _WATCHED.add(data)
    return data


def takes_dataset(function: F) -> F:
    """A count, or a yes or no, then gets its own loss unless another is named."""
    signature, title = inspect.signature(function), function.__name__
    loss_is_third = [*signature.parameters][2] == "loss"

    @wraps(function)
    def call(X: Any, *arguments: Any, **options: Any) -> Any:
        if not isinstance(X, Dataset):
            if not arguments and "y" not in options:
                raise InputError("Give y too, or a Dataset in place of X and y.")
            if data := _owner_of(X):
                given = dict(zip(signature.parameters, (X, *arguments), strict=False)) | options
                _warn_of_parts_left_out(data, title, given, "clusters" in signature.parameters)
            return function(X, *arguments, **options)
        if "y" in options or (arguments and not (loss_is_third and isinstance(arguments[0], str))):
            raise InputError("A Dataset has its own y. Give the other arguments by name.")
        losses = RESPONSE_KINDS[X.response_kind]
        if len(losses) == 1 and not arguments:
            options.setdefault("loss", losses[0])
        return function(X, X.y, *arguments, **options)

    return cast(F, call)


def _owner_of(X: Any) -> Dataset | None:
    """The watched Dataset whose X this is, or is a slice of."""
    if not isinstance(X, np.ndarray):
        return None
    return next((data for data in list(_WATCHED) if np.may_share_memory(X, data.X)), None)


def _warn_of_parts_left_out(
    data: Dataset, title: str, given: Mapping[str, Any], uses_clusters: bool
) -> None:
    parts = [part for part in _BESIDE_X if getattr(data, part) is not None and part not in given]
    is_choosing = word_in(given.get("lam")) or word_in(given.get("pilot_lam"))
    if "clusters" in parts and not (uses_clusters or is_choosing):
        parts.remove("clusters")  # they cannot change a fit at a given λ
    if parts:
        words = (
            f"X comes from a Dataset that also has {listed(parts)}, which X and y alone leave "
            f"out. Pass the Dataset itself: fusedapp.{title}(data, ...)."
        )
        if "covariates" in parts:
            words += " To do without the covariates, pass covariates=None."
        warn_of([words])
