"""A user's program, written against 1d2a591. It must not be edited."""

import json

import numpy as np
import pandas as pd

import fusedapp

counted = {"lags": (0, 3), "exposure": "passers", "covariates": "weekend"}
shop = fusedapp.read("shop.csv", "warmth", "sales", bends={"warmth": None}, **counted)
days, orders = pd.read_csv("shop.csv"), pd.read_csv("orders.csv")
late = fusedapp.from_frame(
    days[["date", "warmth"]],
    ["warmth", "wind"],
    "delivery",
    response_file=orders,
    with_files=days[["date", "wind"]],
    each_record=True,
    lags=(0, 2),
    lag_step=2,
    after=True,
    months=(3, 4, 5, 6),
)
cut = fusedapp.read("shop.csv", "warmth", "sales", lags=(0, 1), bends={"warmth": (10, 20)})
curves = pd.DataFrame({"jar": np.repeat(range(12), 5), "nm": [400, 410, 420, 430, 440] * 12})
curves = curves.assign(light=days.warmth[:60], sugar=curves.jar**2)
jars = fusedapp.from_frame(curves, "light", "sugar", position_column="nm")

count = fusedapp.fit(shop, lam="tuned", adaptive=True)
arrays = fusedapp.fit(shop.X, shop.y, "poisson", 0.1, covariates=shop.covariates, exposure=100)
odds = fusedapp.fit(late, lam=0.02)
model = fusedapp.FusedGroupRegressor("poisson", lam=0.1, p=shop.p)
model.fit(shop.X, shop.y, exposure=shop.exposure)
drawn = fusedapp.simulate(150, 4, 1, response_kind="yes-no", event_share=0.4, seed=1)
counts = fusedapp.simulate(30, 4, 1, response_kind="count", mean_count=9, dispersion=2)
held = fusedapp.validate(drawn, folds=2, lam=0.01)
score = held.scores["fused_logistic"]
found = fusedapp.evidence(shop)
curve = fusedapp.effect_curve(found, shop, "warmth", reference=18).set_index("value")
warm = max(found.stretches, key=lambda stretch: stretch.estimate)


def described(d):
    labels = [d.groups, d.variables, d.covariate_names, d.index[:2], d.response_kind, d.event]
    return [d.X.shape, d.X.sum(axis=0).tolist(), d.y[:20].tolist(), d.y.sum(), *labels]


def numbers(fit):
    return [fit.loss, fit.lam, fit.coef.tolist(), fit.intercept, fit.covariate_coef.tolist()]


results = {
    "shop": [*described(shop), shop.exposure.sum()],
    "late": [*described(late), len(set(late.clusters))],
    "cut": described(cut),
    "jars": described(jars),
    "drawn": [described(drawn), described(counts), drawn.truth.tolist()],
    "fits": [numbers(fit) for fit in (count, arrays, odds, fusedapp.detect(shop))],
    "event": odds.event,
    "means": count.predict(shop.X[:3], shop.covariates[:3], exposure=shop.exposure[:3]).tolist(),
    "predict": fusedapp.predict(count, shop, days.tail(6))["Prediction"].dropna().tolist(),
    "path": fusedapp.path(shop, lams=3).change_points,
    "tuning": fusedapp.tune(drawn, rule="bic").lam,
    "stability": fusedapp.stability(drawn, resamples=3, lam=0.01).frequency.tolist(),
    "quantiles": [fit.objective for fit in fusedapp.across_quantiles(cut, taus=[0.3]).values()],
    "regressor": [model.coef_.tolist(), model.score(shop.X, shop.y, exposure=shop.exposure)],
    "held out": [held.baseline, score.deviance, score.deviance_se, score.gain, score.auc],
    "each": [score.predicted[:3].tolist(), score.deviances[:3].tolist(), score.gain_se],
    "calibration": {name: part.tolist() for name, part in score.calibration._asdict().items()},
    # The evidence is an estimate by sampling, so only its form and its plain findings are used.
    "evidence": {
        "shapes": [found.positive.shape, found.negative.shape, found.loss],
        "signs": [bool(found.positive[0, 1] > 0.9), bool(found.negative[0, 1] < 0.1)],
        "stretch": [warm.variable, warm.first, warm.last, bool(warm.lower < 0.08 < warm.upper)],
        "curve": [list(curve.columns), curve.estimate[18], bool(curve.lower.iloc[-1] > 0)],
    },
}
print(json.dumps(results))
