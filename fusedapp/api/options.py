"""A misspelt option is refused in the public function's own words."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar, cast

from fusedapp.errors import InputError, UnknownOptionError
from fusedapp.names import brief, nearest
from fusedapp.surfaces import in_python

F = TypeVar("F", bound=Callable[..., Any])

# What scikit-learn, glmnet and statsmodels call ours.
_ELSEWHERE = {
    "alpha": "lam",
    "cv": "folds",
    "fit_intercept": "intercept",
    "family": "loss",
    "groups": "clusters",
    "offset": "exposure",
    "quantile": "tau",
    "random_state": "seed",
}


def parameters_of(function: Callable[..., Any]) -> list[str]:
    """By name, and with those that it hands on."""
    named = inspect.signature(function).parameters.values()
    own = [p.name for p in named if p.kind is not p.VAR_KEYWORD and p.name != "self"]
    return list(dict.fromkeys([*own, *getattr(function, "handed_on", ())]))


def known_options(*handed_on: Iterable[str]) -> Callable[[F], F]:
    """`handed_on` are the names that the function's ** takes."""

    def decorate(function: F) -> F:
        title = function.__qualname__.removesuffix(".__init__")

        @wraps(function)
        def call(*arguments: Any, **options: Any) -> Any:
            for name in options:
                if name not in known:
                    raise UnknownOptionError(_refusal(title, name, known))
            try:
                return function(*arguments, **options)
            except InputError as error:
                error.args = (in_python(str(error)),)
                raise

        vars(call)["handed_on"] = [name for names in handed_on for name in names]
        known = parameters_of(call)
        return cast(F, call)

    return decorate


def _refusal(title: str, name: str, known: list[str]) -> str:
    meant = _ELSEWHERE[name] if _ELSEWHERE.get(name) in known else nearest(name, known)
    cure = f"Did you mean {meant!r}?" if meant else f"Its options are {', '.join(known)}."
    return f"{title} has no option {brief(name)}. {cure} See help(fusedapp.{title})."
