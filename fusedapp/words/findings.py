"""Results in plain words. Everything returned is text, not markup."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from fusedapp.analysis.changes.windows import Window
from fusedapp.analysis.checks.held_out import HeldOut
from fusedapp.analysis.checks.validation import Validation, judged_at
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import TITLES
from fusedapp.model.fit import Fit
from fusedapp.names import count, listed
from fusedapp.words import amounts

PAPER = (
    "Ciuperca, Maciak and Wahl, “Detection of similar successive groups in a model with "
    "diverging number of variable groups”"
)
MEASURES_EXPLAINED = (
    "MED is the median residual, and MAD the mean absolute error of β. Recovery is the share of "
    "true changes found, and overestimation the changes found for each true one."
)
# A smaller share of the held-out loss than this is "barely" better.
_CLEAR_GAIN = 0.15
_PARTICULARS = re.compile(r"(?<=is missing) for .*")


def places(data: Dataset, groups: Sequence[int], most: int = 8) -> str:
    """ "10:00, 14:00 and 21:00" """
    return listed([data.groups[j] for j in groups], most) or "none"


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def signed(value: float, digits: int = 2) -> str:
    """ "−0.081" """
    rounded = float(f"{value:.{digits}g}")
    text = f"{rounded:+,.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded:+.{digits}g}"
    return text.replace("-", "−") if rounded else "0"


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Signed, with as many digits as it takes to tell them apart."""
    digits = next((d for d in range(2, 9) if signed(first, d) != signed(second, d)), 2)
    return signed(first, digits), signed(second, digits)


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


def changes(data: Dataset, fit: Fit, most: int = 8) -> str:
    """ "3 changes, at 10:00, 14:00 and 21:00" """
    found = fit.change_points
    return (
        f"{count(len(found), 'change')}, at {places(data, found, most)}" if found else "no change"
    )


def _measure(validation: HeldOut, name: str) -> str:
    if not isinstance(validation, Validation):
        return "deviance"
    return "error" if judged_at(name, validation.tau) == 0.5 else "quantile loss"


def saving(validation: HeldOut, name: str) -> str:
    """ "10% ± 2% less error" """
    score = validation.scores[name]
    direction = "less" if score.gain > 0 else "more"
    return f"{abs(score.gain):.0%} ± {score.gain_se:.0%} {direction} {_measure(validation, name)}"


def verdict(data: Dataset, validation: HeldOut, name: str, subject: str = "it") -> str:
    score, measure = validation.scores[name], _measure(validation, name)
    baseline = "a constant" if validation.baseline == "constant" else "the covariates alone"
    size = saving(validation, name)
    unseen = f"on held-out {data.observation}s {subject}"
    if score.gain < -1:
        return f"{unseen} has over twice the {measure} of {baseline}: look for a wild value"
    if score.gain < 0.005:
        return f"{unseen} does no better than {baseline} ({size})"
    if score.gain < 2 * score.gain_se:
        return f"{unseen} may be no better than {baseline} ({size})"
    if score.gain < _CLEAR_GAIN:
        if measure == "deviance":  # most of which is chance, however strong the effect
            return f"{unseen} beats {baseline} ({size})"
        return f"{unseen} barely beats {baseline} ({size}): much else moves the response"
    return f"{unseen} clearly beats {baseline} ({size})"


def fits_explained(data: Dataset, fits: Mapping[str, Fit]) -> str:
    """For a reader who has not met λ."""
    kinds = "The adaptive fit"
    if fits.keys() >= TITLES.keys():
        kinds = (
            "Least squares follows the mean response, and quantile its median or another quantile "
            "τ; the adaptive version of each"
        )
    return (
        f"Each fit gives neighbouring {amounts.group_noun(data)}s one effect unless a change is "
        "worth its price, λ: a higher price leaves fewer and smaller steps, which is why the fits "
        f"are often smaller than the answer. {kinds} charges less where the plain fit found a "
        "large change."
    )


def left_out_briefly(data: Dataset, most: int = 3) -> list[str]:
    """The commonest reasons, with those that differ only in their particulars taken together."""
    kinds = Counter(_PARTICULARS.sub("", reason) for _, reason in data.left_out).most_common()
    lines = [f"{times:,} × {kind}" for kind, times in kinds[:most]]
    if rest := sum(times for _, times in kinds[most:]):
        lines.append(f"{rest:,} for other reasons")
    return lines


def kept(data: Dataset) -> str:
    left_out = f"; {len(data.left_out):,} left out" if data.left_out else ""
    return f"{count(data.n, data.observation)} used{left_out}"


def effort(fits: Mapping[str, Fit]) -> str:
    """ "Solved in 4 ms", and the duality gap if it is too wide."""
    milliseconds = 1e3 * sum(fit.seconds for fit in fits.values())
    words = f"Solved in {max(milliseconds, 1):,.0f} ms"
    if any(fit.fell_back for fit in fits.values()):
        words += ", partly by cvxpy"
    if gaps := [fit.gap for fit in fits.values() if not fit.certified]:
        words += f", with a duality gap of {max(gaps):.0e}"
    return words
