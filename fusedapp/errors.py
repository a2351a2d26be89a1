"""What fusedapp raises and warns about."""

import inspect
import warnings
from collections.abc import Iterable

from fusedapp.surfaces import in_python


class InputError(ValueError):
    """Bad arguments or data. The message names the cause and the cure, in plain text.

    Examples
    --------
    >>> import fusedapp
    >>> try:
    ...     fusedapp.fit(fusedapp.simulate(), lamda=0.1)
    ... except fusedapp.InputError as error:
    ...     print(error)
    fit has no option 'lamda'. Did you mean 'lam'? See help(fusedapp.fit).
    """


class UnknownOptionError(InputError, TypeError):
    """An argument's name is misspelt. Python's own error for that is a TypeError."""


class SolverError(RuntimeError):
    """No solver returned an answer. It is rare unless `solver` forces one, with no fallback.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate()
    >>> try:
    ...     fit = fusedapp.fit(data, solver="native")
    ... except fusedapp.SolverError:
    ...     fit = fusedapp.fit(data, standardize=True)
    >>> fit.certified
    True
    """


class UncertifiedWarning(RuntimeWarning):
    """A fit's duality gap is above 1e-7, too wide to prove it optimal.

    Examples
    --------
    To stop at such a fit, and not go on with it:

    >>> import warnings, fusedapp
    >>> with warnings.catch_warnings(action="error", category=fusedapp.UncertifiedWarning):
    ...     fit = fusedapp.fit(fusedapp.simulate())
    >>> fit.gap <= 1e-7
    True
    """


class ReliabilityWarning(UserWarning):
    """A result is less sure than it looks. The message names the cause and the cure.

    Examples
    --------
    >>> import warnings, fusedapp
    >>> data = fusedapp.air_quality(synthetic=True, covariates="weekend")
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     fit = fusedapp.fit(data.X, data.y)
    >>> caught[0].category is fusedapp.ReliabilityWarning
    True
    >>> print(caught[0].message)  # doctest: +ELLIPSIS
    X comes from a Dataset that also has covariates, which X and y alone leave out...
    """


def warn_of(doubts: Iterable[str], kind: type[Warning] = ReliabilityWarning) -> None:
    """Each warning points at the caller's own line, however deep in the package it arose."""
    for words in doubts:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("fusedapp."):
            frame, level = frame.f_back, level + 1
        warnings.warn(in_python(words), kind, stacklevel=level)
