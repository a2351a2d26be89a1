"""A user's program, written against 40f1e21. It must not be edited."""

import json

import numpy as np
import pandas as pd

import fusedapp

choices = {"lags": (0, 7), "site": "shop", "response_file": "sales.csv"}
shops = fusedapp.read("shop.csv", "warmth", "sales", covariates=["shop"], **choices)
weather, sales = pd.read_csv("shop.csv"), pd.read_csv("sales.csv")
north = fusedapp.from_frame(
    weather,
    ["warmth", "wind"],
    "sales",
    lags=(1, 4),
    where={"shop": "north"},
    response_file=sales,
    log_response=True,
)
X, y = shops.X, shops.y
tuned = fusedapp.fit(X, y, lam="tuned", covariates=shops.covariates)
both = fusedapp.fit(X, y, "quantile", "tuned", adaptive=True, covariates=shops.covariates, tau=0.6)
weighted = fusedapp.fit(
    X, y, lam=0.3, weights=[1, 0, 2, np.inf, 1, 0.5, 1], sample_weight=1 + np.arange(shops.n) % 3
)
about = {"covariates": shops.covariates, "clusters": shops.clusters}
detected = [fusedapp.detect(X, y, loss, **about) for loss in ("squared", "quantile")]
predicted = fusedapp.predict(tuned, shops, weather.tail(24))

data = fusedapp.simulate(200, 8, 2, 2, jump=3.0, noise=0.3, seed=1)
(planted,) = np.flatnonzero(np.diff(data.truth, axis=0).any(axis=1)) + 1
extra = data.X[::-1, 0, :1]
shares = []
found = fusedapp.evidence(
    data.X, data.y, "quantile", True, covariates=extra, level=0.8, seed=2, progress=shares.append
)
first, last, probability = max(found.windows, key=lambda window: window[2])
estimate, lower, upper = found.effect_of_shift(0, 0, 8, 1.0)
table = found.segment_table(data)


def described(d):
    labels = [d.groups, d.variables, d.covariate_names, d.index[:3], d.index[-1]]
    return [d.X.shape, d.X.sum(axis=0).tolist(), d.X[0].tolist(), d.y.tolist(), *labels]


def numbers(fit):
    return [fit.coef.tolist(), fit.intercept, fit.covariate_coef.tolist(), fit.change_points]


results = {
    "shops": [*described(shops), len(set(shops.clusters)), len(shops.left_out)],
    "north": described(north),
    "tuned": [*numbers(tuned), tuned.lam],
    "tuned with its pilot": [*numbers(both), both.lam, both.pilot.lam],
    "weights": [weighted.coef.tolist(), weighted.intercept, weighted.objective],
    "detect": [numbers(fit) for fit in detected],
    "segments": detected[0].segment_table(shops).to_dict("list"),
    "predict": predicted.select_dtypes("number").dropna().to_dict("list"),
    # The evidence is an estimate by sampling, so only its form and its plain findings are used.
    "evidence": {
        "shapes": [
            np.shape(getattr(found, name))
            for name in ("probability", "coef", "lower", "upper", "covariate_coef", "intercept")
        ],
        "planted": [int(planted), int(found.probability.argmax()), bool(first <= planted <= last)],
        "sure": [
            bool(p > 0.9) for p in (found.probability[planted], found.any_change, probability)
        ],
        "no change at 0": float(found.probability[0]),
        "bands": [bool((found.lower <= found.upper).all()), bool(lower <= estimate <= upper)],
        "near the truth": bool(np.abs(found.coef - data.truth).max() < 0.5),
        "predict": found.predict(data.X[:3], extra[:3]).shape,
        "table": {name: name in table for name in ("Segment", "start", "stop", "Probability")},
        "cut there": int(planted) in table["start"].tolist(),
        "checks": [bool(found.stepwise), found.settled in (True, False)],
        "sampling error": bool(0 <= found.sampling_error <= 1),
        "warnings": all(isinstance(warning, str) for warning in found.warnings),
        "asked": [found.loss, found.tau, found.level, bool(shares)],
    },
}
print(json.dumps(results))
