"""The evidence as plain data, from this checkout or from an earlier commit."""

import os
from typing import Any

import numpy as np

import fusedapp
from benchmarks.release import in_commit
from benchmarks.trust.cases import Case, Drawn

Answer = dict[str, Any]

_ANSWER = """(
    lambda found: {
        **{name: value for name, value in vars(found).items() if name[0] != "_"},
        "windows": [tuple(window) for window in found.windows],
        "settled": found.settled,
        "fitted": found.predict(X),
        "sums": [(*span, *found.effect_of_shift(*span, 1.0)) for span in spans],
    }
)(fusedapp.evidence(X, y, **options))"""


def other_commit() -> str | None:
    """The one to measure beside this checkout. It is in the environment for the workers' sake."""
    return os.environ.get("FUSEDAPP_BENCHMARK_AGAINST")


def on_both(expression: str, **names: Any) -> list[Any]:
    """Its value here, and in the other commit if there is one."""
    here = eval(expression, {"fusedapp": fusedapp, **names})
    return [here, in_commit(commit, expression, **names)] if (commit := other_commit()) else [here]


def loss_of(case: Case) -> dict[str, Any]:
    return {"loss": "squared"} if case.tau is None else {"tau": case.tau}


def answers(case: Case, drawn: Drawn) -> list[Answer]:
    """The `sums` are each variable's total, and then 20 over spans drawn at random."""
    (g, p), rng = drawn.truth.coef.shape, np.random.default_rng(0)
    spans = [(k, 0, g) for k in range(p)] + [
        (int(rng.integers(p)), *np.sort(rng.choice(g + 1, 2, replace=False)).tolist())
        for _ in range(20)
    ]
    options = loss_of(case) | {"clusters": drawn.clusters}
    return on_both(_ANSWER, X=drawn.X, y=drawn.truth.y, options=options, spans=spans)


def cell(values: Any, digits: str = ".2f") -> str:
    """Ours, and the other commit's in brackets."""
    return f"{values[0]:{digits}}" + "".join(f" [{value:{digits}}]" for value in values[1:])
