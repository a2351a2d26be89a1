"""Results in plain words. Everything returned is text, not markup."""

from collections.abc import Mapping, Sequence

from fusedapp.analysis.changes.windows import Window
from fusedapp.analysis.validation import Validation
from fusedapp.data.dataset import Dataset
from fusedapp.data.names import count
from fusedapp.model.estimator import ALL_TITLES, TITLES
from fusedapp.model.fit import Fit

PAPER = (
    "Ciuperca, Maciak and Wahl, “Detection of similar successive groups in a model with "
    "diverging number of variable groups”"
)
MEASURES_EXPLAINED = (
    "MED is the median residual, and MAD the mean absolute error of β. Recovery is the share of "
    "true changes found, and overestimation the changes found for each true one."
)
# The estimator that the summary speaks of: the paper's own choice.
HEADLINE = "adaptive_quantile"
# A smaller share of the held-out loss than this is "barely" better.
_CLEAR_GAIN = 0.15


def places(data: Dataset, groups: Sequence[int], most: int = 8) -> str:
    """ "10:00, 14:00 and 21:00" """
    labels = [data.groups[j] for j in groups]
    if len(labels) > most:
        labels = [*labels[: most - 1], f"{len(labels) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]])) or "none"


def chance(probability: float) -> str:
    """Sampling cannot show that anything is certain."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "over 99%" if probability > 0.5 else "under 1%"


def where(data: Dataset, window: Window) -> str:
    """ "between 09:00 and 14:00" """
    first, last = data.groups[window.first], data.groups[window.last]
    if window.last - window.first > 1:
        return f"between {first} and {last}"
    return f"at {first}" if window.first == window.last else f"at {first} or {last}"


def changes(data: Dataset, fit: Fit) -> str:
    """ "3 changes, at 10:00, 14:00 and 21:00" """
    found = fit.change_points
    return f"{count(len(found), 'change')}, at {places(data, found)}" if found else "no change"


def summary(data: Dataset, fits: Mapping[str, Fit], validation: Validation | None) -> str:
    others = sorted(len(fits[name].change_points) for name in TITLES if name != HEADLINE)
    spread = count(others[-1], "change")
    if others[0] < others[-1]:
        spread = f"{others[0]} to {spread}"
    sentence = (
        f"The adaptive quantile fit finds {changes(data, fits[HEADLINE])} "
        f"(each of the other three finds {spread})"
    )
    return f"{sentence}; {verdict(data, validation, HEADLINE)}." if validation else f"{sentence}."


def verdict(data: Dataset, validation: Validation, name: str) -> str:
    score = validation.scores[name]
    baseline = "a constant" if validation.baseline == "constant" else "the covariates alone"
    size = (
        f"{abs(score.gain):.0%} ± {score.gain_se:.0%} {'less' if score.gain > 0 else 'more'} error"
    )
    unseen = f"on held-out {data.observation}s it"
    if score.gain < 0.005:
        return f"{unseen} does no better than {baseline} ({size}), so do not read much into it"
    if score.gain < max(_CLEAR_GAIN, 2 * score.gain_se):
        return (
            f"{unseen} barely beats {baseline} ({size}), so these predictors explain little of "
            f"the response"
        )
    return f"{unseen} clearly beats {baseline} ({size})"


def cautions(data: Dataset, fits: Mapping[str, Fit]) -> list[str]:
    """What a reader must know before believing these fits."""
    said = list(data.warnings)
    if data.g * data.p > data.n:
        said.append(
            f"There are more coefficients than observations (g·p = {data.g * data.p:,} > "
            f"n = {data.n:,}), which lies outside the paper's theory. The fits are optimal, "
            "but may not be unique."
        )
    if data.y.min() == data.y.max():
        said.append("The response is constant, so there is nothing to explain.")
    for name, fit in fits.items():
        if not fit.certified:
            said.append(
                f"{ALL_TITLES[name]}: this fit is not proved optimal (its duality gap, or its "
                "pilot's, is above 1e-7), so its segments may be wrong. Try standardising, or a "
                "larger λ."
            )
    return said


def kept(data: Dataset) -> str:
    left_out = f"; {len(data.left_out):,} left out" if data.left_out else ""
    return f"{count(data.n, data.observation)} used{left_out}"


def effort(fits: Mapping[str, Fit]) -> str:
    """ "Solved in 4 ms, gap 3e-12" """
    milliseconds = 1e3 * sum(fit.seconds for fit in fits.values())
    fallback = ", partly by cvxpy" if any(fit.fell_back for fit in fits.values()) else ""
    gap = max(fit.gap for fit in fits.values())
    shown = f"{gap:.0e}" if gap >= 1e-15 else "< 1e-15"
    return f"Solved in {max(milliseconds, 1):,.0f} ms{fallback}, gap {shown}"
