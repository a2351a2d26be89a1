"""What to say of a count, or of a yes or no."""

from fusedapp.data.dataset import Dataset
from fusedapp.model.fit import Fit
from fusedapp.names import count, quote

SUGGESTIONS = {
    "count": "The response is whole numbers from 0 up. If it counts events, fitting it as a count "
    "gives relative risks.",
    "yes-no": "The response has only two values, so its quantiles say next to nothing. Fitting it "
    "as a yes or no gives odds ratios.",
}


def of_response(data: Dataset) -> str:
    """Empty for a number."""
    if data.response_kind == "yes-no":
        return (
            f"The event is {data.response} = {quote(data.event or 1)}: {data.y.sum():,.0f} of "
            f"{count(data.n, data.observation)} ({data.y.mean():.1%})."
        )
    if data.response_kind != "count":
        return ""
    said = f"The counts of {data.response} average {data.y.mean():.3g}"
    if data.exposure is not None:
        said += f", or {data.y.sum() / data.exposure.sum():.3g} for a unit of exposure"
    return f"{said}."


def of_coefficients(fit: Fit) -> str:
    """For a fit whose effects multiply."""
    return (
        f"Each β is the log of the {fit._loss.ratio} for one unit of the variable in one group, "
        "and “%” is that ratio as a change in per cent."
    )
