"""A user's program, written against 84a73d1. It must not be edited."""

import json

import fusedapp

data = fusedapp.simulate(60, 10, 2, 3, errors="t", noise=0.5, seed=4)
X, y = data.X, data.y
fit = fusedapp.fit(X, y, "quantile", 0.05, True, 0.02, 2.0, 0.6, 1.5, True, "auto")
plain = fusedapp.fit(X, y, lam="auto", covariates=X[::-1, 0, 0], standardize=True, sparse_lam=0.01)
path = fusedapp.path(X, y, "squared", lams=5, weights=[1, 2, 3] * 3)
tuning = fusedapp.tune(X, y, rule="cv-1se", folds=4, time_ordered=False, seed=1)
stable = fusedapp.stability(X, y, resamples=10, level=0.8, block=3, lam=0.5)
scores = fusedapp.validate(X, y, folds=3, lam=0.1).scores
model = fusedapp.FusedGroupRegressor("quantile", lam=0.05, p=2).fit(X.reshape(60, -1), y)
shop = fusedapp.read("shop.csv", x="warmth", y="sales", aggregate="mean", weekdays=[0, 1, 2])
air = fusedapp.air_quality("AH", synthetic=True, start="2005-01-01")

results = {
    "fit": [fit.coef.tolist(), fit.intercept, fit.objective, fit.certified, fit.pilot.lam],
    "segments": [fit.segments, fit.change_points, fit.changes_since(plain)],
    "uses": [fit.predict(X[:3]).tolist(), fit.effect_of_shift(1, 2, 8, 0.5)],
    "plain": [plain.lam, plain.coef.tolist(), plain.covariate_coef.tolist()],
    "path": [path.lam_max, path.change_points, path.at(0.3).objective, path.predict(X).shape],
    "tuning": [tuning.lam, tuning.lam_min, tuning.score.tolist()],
    "stability": [stable.frequency.tolist(), stable.upper.tolist(), stable.block],
    "held out": {name: scores[name].mae for name in ("constant", "fused_ls", "adaptive_quantile")},
    "quantiles": [f.objective for f in fusedapp.across_quantiles(X, y, [0.3, 0.8]).values()],
    "detect": fusedapp.detect(X, y, "quantile", True).change_points,
    "regressor": [model.coef_.tolist(), model.score(X, y), model.change_points_],
    "read": [shop.X.sum(), shop.y.tolist(), shop.groups, shop.index, shop.response],
    "air": [air.n, air.X.sum(), air.y.sum(), air.variables, air.synthetic],
}
print(json.dumps(results))
