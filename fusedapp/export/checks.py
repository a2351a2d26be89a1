"""Each check as words, figures and a table. The page shows it, and the report repeats it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.checks.deviance import DevianceValidation
from fusedapp.analysis.checks.held_out import HeldOut
from fusedapp.analysis.checks.shifts import largest_shift
from fusedapp.analysis.checks.stability import Stability
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.analysis.doubts.cautions import crossing, uncertified
from fusedapp.analysis.tuning.by_prediction import RULES, Tuning
from fusedapp.data.dataset import Dataset
from fusedapp.export.tables import held_out_table
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.path import Path
from fusedapp.model.sample import Sample
from fusedapp.names import count, in_a_sentence, listed, split_unit
from fusedapp.plots import diagnostics, segments, style
from fusedapp.plots.calibration import calibration_figure
from fusedapp.plots.captioned import captioned
from fusedapp.plots.style import Figure
from fusedapp.plots.values import value_figures
from fusedapp.words import amounts, findings

_FIRM = 0.7


@dataclass(frozen=True, kw_only=True)
class Check:
    """All text is plain, and the figures are captioned."""

    title: str
    finding: str = ""
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    table: pd.DataFrame | None = None
    note: str = ""


def of_paths(data: Dataset, paths: Mapping[str, Path], fits: Mapping[str, Fit], k: int) -> Check:
    flat = [TITLE_OF[name] for name, path in paths.items() if path.lam_max == 0]
    return Check(
        title="Every λ at once",
        finding=f"One segment at every λ: {listed(flat)}." if flat else "",
        warnings=uncertified(sum(not f.certified for path in paths.values() for f in path.fits)),
        figures=[
            captioned(figure, f"path-{name}", f"{TITLE_OF[name]} along λ.", data)
            for name, path in paths.items()
            if path.lam_max > 0
            for figure in [segments.path_figure(data, TITLE_OF[name], path, k, fits[name].lam)]
        ],
        note=f"Each row is the exact fit at one λ, coloured by the β of {data.variables[k]}. "
        "Solid lines mark its changes, and the dashed line is the present λ. A change that lasts "
        "to a large λ is a strong one.",
    )


def of_tuning(data: Dataset, tunings: Mapping[str, Tuning]) -> Check:
    chosen = [
        f"{in_a_sentence(TITLE_OF[name])} is {tuning.lam:.3g} ({count(int(changes), 'change')})"
        for name, tuning in tunings.items()
        for changes in tuning.changes[tuning.lams == tuning.lam][:1]
    ]
    return Check(
        title="λ chosen by another rule",
        finding=f"{RULES[next(iter(tunings.values())).rule]}: λ for {listed(chosen)}.",
        warnings=[
            *(f"{TITLE_OF[name]}: {words}" for name, t in tunings.items() for words in t.warnings),
            *uncertified(sum(tuning.uncertified for tuning in tunings.values())),
        ],
        figures=[
            captioned(diagnostics.tuning_figure(name, tuning), f"tuning-{name}", alt, data)
            for name, tuning in tunings.items()
            for alt in [f"{TITLE_OF[name]}: the criterion against λ."]
        ],
    )


def of_stability(sample: Sample, data: Dataset, name: str, result: Stability) -> Check:
    firm = [j for j in range(data.g) if result.frequency[j] >= _FIRM]
    finding = f"Changes in at least {_FIRM:.0%} of the resamples: {findings.places(data, firm)}. "
    if result.frequency.sum() > data.g / 2:
        finding += "At this λ most boundaries are changes in any resample, so that says little."
    else:
        finding += "A change whose place is uncertain shares its count among its neighbours."
    bands = diagnostics.band_figure(data, name, result, sample.scales)
    alt = "How often each boundary is a change."
    return Check(
        title=f"{TITLE_OF[name]} on {result.resamples} resamples",
        finding=finding,
        warnings=uncertified(result.uncertified),
        figures=[
            captioned(diagnostics.frequency_figure(data, result), "frequencies", alt, data),
            captioned(bands, "bands", "The profile, with bands from the resamples.", data),
        ],
        note="These say how far this fit moves from sample to sample at its present λ. They are "
        "not probabilities or confidence bands, since the penalty pulls every refit alike. For "
        "those, see the averaged profile.",
    )


def _verdict(data: Dataset, result: HeldOut, name: str) -> str:
    if name == result.baseline:
        return ""
    return f"{MODEL_TITLES[name]}: {findings.verdict(data, result, name)}."


def _of_deviance(data: Dataset, result: DevianceValidation, name: str) -> Check:
    score = result.scores[name]
    calibration = calibration_figure(name, score.calibration, data.response_kind == "yes-no")
    note = (
        "In the table, ± is one standard error. Each point of the calibration is a bin of like "
        "predictions, and a good model keeps near the line. Whatever is tuned is tuned again in "
        "each fold."
    )
    if score.auc is not None:
        note += " AUC is how often an event is ranked above a non-event; chance gives 0.5."
    return Check(
        title="Held-out deviance",
        finding=_verdict(data, result, name),
        warnings=uncertified(result.uncertified),
        figures=[
            captioned(diagnostics.gain_figure(result), "gains", "Held-out deviance saved.", data),
            captioned(calibration, "calibration", "Observed against held-out predictions.", data),
        ],
        table=held_out_table(result),
        note=note,
    )


def of_prediction(data: Dataset, result: HeldOut, name: str) -> Check:
    if isinstance(result, DevianceValidation):
        return _of_deviance(data, result, name)
    alt, residuals = "Held-out loss saved by each model.", result.scores[name].residuals
    figures = [captioned(diagnostics.gain_figure(result), "gains", alt, data)]
    for slug, in_order in (("residuals", False), ("residuals-in-order", True)):
        figure = diagnostics.residual_figure(data, name, residuals, in_order)
        figures.append(captioned(figure, slug, "Held-out residuals.", data))
    note = (
        f"In the table, ± is one standard error. A good quantile fit has {result.tau:.0%} of the "
        "responses at or below it. Whatever is tuned is tuned again in each fold; a λ that you "
        "chose by looking at these data flatters its fit somewhat."
    )
    if result.tau != 0.5:
        note += " Least squares, PLS and ridge do not aim at τ, so they are judged at the median."
    return Check(
        title="Held-out errors",
        finding=_verdict(data, result, name),
        warnings=uncertified(result.uncertified),
        figures=figures,
        table=held_out_table(result),
        note=note,
    )


def _beyond_the_data(data: Dataset, k: int, start: int, stop: int, amount: float) -> list[str]:
    largest = largest_shift(data, k, start, stop)
    seen = f"by more than {largest:.2g}" if largest else "at all"
    words = (
        f"This is outside the data: no {data.observation} has {data.variables[k]} shifted "
        f"{seen} over just these groups. The result is an extrapolation."
    )
    return [words] if abs(amount) > largest else []


def of_values(data: Dataset, found: Evidence, k: int, reference: float, value: float) -> Check:
    bends = value_curves.bends_of(data)
    curve = value_curves.total_curve(data, found, k, np.array([value]), reference)
    effect = amounts.outcome(data, next(zip(*curve, strict=True)), 1.0, found.level, as_ratio=True)
    against, at = (amounts.value(data, k, v) for v in (reference, value))
    chosen = " The total's band allows for the choice of bends."
    return Check(
        title=f"The effect of each value of {bends.names[k]}",
        finding=f"Compared with {against}, {split_unit(bends.names[k])[0]} at {at} over "
        f"{amounts.all_groups(data)} goes with {effect}.",
        figures=value_figures(data, found, k, reference, value),
        note="The curve has one slope between bends, and is unsure where the histogram is thin."
        + (chosen if k in bends.chosen else ""),
    )


def of_shift(
    data: Dataset, found: Evidence, fits: Mapping[str, Fit], shift: tuple[int, int, int, float]
) -> Check:
    """`shift` is (variable, start, stop, amount), with the variable as it was before any bend."""
    k, start, stop, amount = shift
    weights, whole = value_curves.shift_weights(data, *shift), value_curves.whole(data)
    effect = value_curves.effect_of(found, weights)
    warnings = _beyond_the_data(whole, *shift)
    if not warnings and not amounts.ratio_name(data) and abs(effect.estimate) > np.ptp(data.y):
        warnings.append(
            "This is outside the data: it moves the prediction by more than the whole range of "
            "the response. The result is an extrapolation."
        )
    by_fit = []
    for fit in fits.values():
        size = amounts.in_users_terms(data, np.array(np.vdot(fit.coef, weights)))
        text = f"{size:.3g}" if data.response_kind == "yes-no" else findings.signed(float(size))
        by_fit.append(f"{in_a_sentence(fit._title)} {text}{amounts.suffix(data)}")
    on_average = "on average " if value_curves.bends_of(data).at[k] else ""
    return Check(
        title="A shift",
        finding=f"Where {whole.variables[k]} is {abs(amount):g} "
        f"{'lower' if amount < 0 else 'higher'} throughout {data.span(start, stop)}, and all else "
        f"is equal, that goes {on_average}with {amounts.outcome(data, effect, 1.0, found.level)}.",
        warnings=warnings,
        note=f"The response averages {data.y.mean():.4g}. The fits give: {listed(by_fit)}. This is "
        "an association in these data. It does not say that changing the variable would cause the "
        "difference.",
    )


def of_quantiles(sample: Sample, data: Dataset, name: str, fits: Mapping[float, Fit]) -> Check:
    rows = {f"τ = {tau:g}": fits[tau].coef for tau in sorted(fits, reverse=True)}
    figure = segments.strip(data, rows, [style.ESTIMATOR_COLOURS[name]] * len(rows))
    return Check(
        title=f"{TITLE_OF[name]} across τ",
        warnings=uncertified(sum(not f.certified for f in fits.values())) + crossing(sample, fits),
        figures=[captioned(figure, "quantiles", "Segments for τ from 0.1 to 0.9.", data)],
    )
