"""Python that gives the numbers on the screen."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fusedapp.data.dataset import Dataset
from fusedapp.export.saved import Saved, given


def snippet(data: Dataset, saved: Saved, file: str | None) -> str:
    """`file` is the name of the user's file; without one, a recipe is for the air quality data."""
    settings = saved.settings
    shared = {k: v for k, v in given(settings).items() if k not in ("lam", "adaptive_lam")}
    arguments = [
        *_arguments(shared),
        *(["covariates=data.covariates"] * bool(data.covariate_names)),
    ]
    warning = "# Synthetic data, not measurements.\n" if data.synthetic else ""
    return f"""import fusedapp

{warning}data = {_source(data, saved, file)}
shared = {_call("dict", arguments)}
lam, adaptive_lam = {settings.lam!r}, {settings.adaptive_lam!r}  # None is the paper's default

fits = {{}}
for loss, name in [("squared", "ls"), ("quantile", "quantile")]:
    fits[f"fused_{{name}}"] = fusedapp.fit(data.X, data.y, loss, lam, **shared)
    fits[f"adaptive_{{name}}"] = fusedapp.fit(
        data.X, data.y, loss, adaptive_lam, adaptive=True, pilot_lam=lam, **shared
    )
for name, fit in fits.items():
    print(name, fit.objective, [data.groups[j] for j in fit.change_points])
"""


def _source(data: Dataset, saved: Saved, file: str | None) -> str:
    if saved.scenario:
        return _call("fusedapp.simulate", _arguments(asdict(saved.scenario) | {"seed": saved.seed}))
    assert saved.recipe is not None
    recipe = given(saved.recipe)
    x, y = recipe.pop("predictors"), recipe.pop("response")
    if file is None:
        options = {k: v for k, v in recipe.items() if k not in ("time", "missing")}
        options |= {"synthetic": True} if data.synthetic else {}
        return _call("fusedapp.air_quality", [repr(x[1]), *_arguments(options)])
    # Left out, these would be guessed, and might not come back as their defaults.
    guessed = ("shape", "time", "cycle", "next_period")
    recipe |= {name: getattr(saved.recipe, name) for name in guessed}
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
