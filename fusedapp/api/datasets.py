"""A Dataset may stand in place of X and y."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS

F = TypeVar("F", bound=Callable[..., Any])


def takes_dataset(function: F) -> F:
    """A count, or a yes or no, then gets its own loss unless another is named."""
    loss_is_third = [*inspect.signature(function).parameters][2] == "loss"

    @wraps(function)
    def call(X: Any, *arguments: Any, **options: Any) -> Any:
        if not isinstance(X, Dataset):
            if not arguments and "y" not in options:
                raise InputError("Give y too, or a Dataset in place of X and y.")
            return function(X, *arguments, **options)
        if "y" in options or (arguments and not (loss_is_third and isinstance(arguments[0], str))):
            raise InputError("A Dataset has its own y. Give the other arguments by name.")
        losses = RESPONSE_KINDS[X.response_kind]
        if len(losses) == 1 and not arguments:
            options.setdefault("loss", losses[0])
        return function(X, X.y, *arguments, **options)

    return cast(F, call)
