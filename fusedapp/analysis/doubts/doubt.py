"""One reason to believe a result less than it seems to deserve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any


class Weight(IntEnum):
    """The gravest first."""

    OVERTURNS = 0  # the headline's lead, and the rest with it
    RESIZES = 1  # the lead's effect, or its variable's total
    ALTERS = 2  # something else that the headline says
    OF_DATA = 3
    OF_ANSWER = 4
    OF_FITS = 5  # the panels, and not the headline


@dataclass(frozen=True)
class Doubt:
    """A reason to believe an answer less, and what to do about it. `doubts` returns these.

    Attributes
    ----------
    kind : str
        "season", "weekday", "site-levels", "bend", "replicates", "outlier", "zeros", "counts",
        "collinear" or "leak", whose cures were tried; or else "data" or "answer".
    text : str
        What is amiss, and how the cure changes the answer.
    cure : list of str
        The arguments to add to `fusedapp fit`. Empty if no setting will do.
    options : dict
        The same cure, as keyword arguments of `read` and `from_frame`.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=100, errors="normal")
    >>> data.X[7, 3, 0] = 900.0
    >>> [doubt.kind for doubt in fusedapp.doubts(data)]
    ['outlier']
    """

    kind: str
    text: str
    cure: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    _weight: Weight = field(default=Weight.OF_FITS, repr=False)
    _action: str = field(default="", repr=False)  # the button's words
    _change: Mapping[str, Any] = field(default_factory=dict, repr=False)  # of Recipe or Settings
    # The two halves of `text`, as the headline has them.
    _cause: str = field(default="", repr=False)
    _outcome: str = field(default="", repr=False)
