"""Python that gives the numbers on the screen."""

import math
from collections.abc import Mapping
from typing import Any

from fusedapp.analysis.answer import answer_loss
from fusedapp.data.dataset import Dataset
from fusedapp.export.saved import Saved, given
from fusedapp.losses import LOSSES, RESPONSE_KINDS
from fusedapp.model.estimator import titles_of
from fusedapp.model.fit import Fit
from fusedapp.model.settings import FACTORS, TUNED, Settings


def snippet(
    data: Dataset, saved: Saved, file: str | None, fits: Mapping[str, Fit], seed: int = 0
) -> str:
    """`file` is the name of the user's file; without one, a recipe is for the air quality data."""
    settings = saved.settings
    shared = {k: v for k, v in given(settings).items() if k not in (*FACTORS, *FACTORS.values())}
    for_evidence = {k: v for k, v in shared.items() if k in ("tau", "intercept")}
    for_evidence |= {"seed": seed} if seed else {}
    losses = RESPONSE_KINDS[data.response_kind]
    for_evidence |= {"loss": answer_loss(data)}
    rows = "\n".join(f"    {_row(settings, loss, fits)!r}," for loss in losses)
    warning = "# Synthetic data, not measurements.\n" if data.synthetic else ""
    return f"""import fusedapp

{warning}data = {_source(data, saved, file)}

found = {_call("fusedapp.evidence", ["data", *_arguments(for_evidence)])}
for first, last, probability in found.windows:
    print(data.groups[first], data.groups[last], probability)

shared = {_call("dict", _arguments(shared))}
fits = {{}}
for loss, name, lam, adaptive_lam in [  # None is the default λ
{rows}
]:
    fits[f"fused_{{name}}"] = fusedapp.fit(data, loss, lam=lam, **shared)
    fits[f"adaptive_{{name}}"] = fusedapp.fit(
        data, loss, lam=adaptive_lam, adaptive=True, pilot_lam=lam, **shared
    )
for name, fit in fits.items():
    print(name, fit.objective, [data.groups[j] for j in fit.change_points])
"""


def _row(settings: Settings, loss: str, fits: Mapping[str, Fit]) -> tuple[Any, ...]:
    plain, adaptive = (fits[name] for name in titles_of(loss))
    lams = _lam(settings, "lam", plain), _lam(settings, "adaptive_lam", adaptive)
    return loss, LOSSES[loss].suffix, *lams


def _lam(settings: Settings, name: str, fit: Fit) -> float | str | None:
    if settings.choice(name) is None:
        return None
    is_as_tuned = settings.choice("lam") == settings.choice("adaptive_lam") == TUNED
    return (
        TUNED if is_as_tuned and settings.lam_factor == settings.adaptive_factor == 1 else fit.lam
    )


def _source(data: Dataset, saved: Saved, file: str | None) -> str:
    if saved.scenario:
        # The function's own errors are Cauchy, and a Scenario's are normal.
        drawn = given(saved.scenario) | {"errors": saved.scenario.errors, "seed": saved.seed}
        return _call("fusedapp.simulate", _arguments(drawn))
    assert saved.recipe is not None
    recipe = given(saved.recipe)
    x, y = recipe.pop("predictors"), recipe.pop("response")
    if file is None:
        options = {k: v for k, v in recipe.items() if k not in ("time", "missing")}
        options |= {"synthetic": True} if data.synthetic else {}
        return _call("fusedapp.air_quality", [repr(x[1]), *_arguments(options)])
    # Left out, these would be guessed, and might not come back as their defaults.
    guessed: tuple[str, ...] = ("shape", "time", "cycle", "next_period")
    is_plain = data.response_kind == "number" and not data.event
    guessed += () if is_plain else ("response_kind", "aggregate")
    recipe |= {name: getattr(saved.recipe, name) for name in guessed}
    recipe |= {name: saved.recipe.to_dict()[name] for name in ("where", "bends") if name in recipe}
    options = {"x": x, "y": y} | recipe | given(saved.reading)
    return _call("fusedapp.read", [repr(file), *_arguments(options)])


def _arguments(values: Mapping[str, Any]) -> list[str]:
    def literal(value: Any) -> str:
        if value == math.inf:
            return 'float("inf")'
        return repr(list(value) if isinstance(value, tuple) else value)

    return [f"{name}={literal(value)}" for name, value in values.items()]


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= 80:
        return line
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
