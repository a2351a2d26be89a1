"""Results as tables, and tables as CSV."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import Evidence, shown_windows
from fusedapp.analysis.checks.deviance import DevianceValidation
from fusedapp.analysis.checks.held_out import HeldOut
from fusedapp.analysis.checks.validation import MODEL_TITLES, judged_at
from fusedapp.analysis.effects import sides
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.covariates import TREND_PART
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.words import amounts, findings


def segment_table(data: Dataset, fit: Fit) -> pd.DataFrame:
    """For readers, who know the groups by their labels."""
    table = fit.segment_table(data).drop(columns=["start", "stop"])
    for name in data.variables if fit._loss.ratio else ():
        table[f"% {name}"] = 100 * np.expm1(table[f"β {name}"].clip(upper=700))
    return table


def unpenalised_terms(data: Dataset, fit: Fit) -> list[tuple[str, float]]:
    covariates = zip(data.covariate_names, fit.covariate_coef.tolist(), strict=True)
    return [("Intercept", fit.intercept), *covariates]


def terms_in_brief(data: Dataset, fit: Fit) -> str:
    """ "Intercept 4.2, weekend -0.3". A trend's many heights are left to the downloads."""
    terms = unpenalised_terms(data, fit)
    said = [f"{term} {value:.4g}" for term, value in terms if not term.startswith(TREND_PART)]
    if len(said) < len(terms):
        said.append("and a trend")
    return ", ".join(said)


def all_segments(data: Dataset, fits: Mapping[str, Fit]) -> pd.DataFrame:
    tables = {TITLE_OF[name]: segment_table(data, fit) for name, fit in fits.items()}
    return pd.concat(tables, names=["Estimator"]).reset_index(level=0)


def all_coefficients(data: Dataset, fits: Mapping[str, Fit]) -> pd.DataFrame:
    rows = []
    for name, fit in fits.items():
        terms = [("", term, value) for term, value in unpenalised_terms(data, fit)]
        for group, values in zip(data.groups, fit.coef.tolist(), strict=True):
            terms += [(group, *pair) for pair in zip(data.variables, values, strict=True)]
        rows += [(TITLE_OF[name], *term, fit.lam, fit.gap) for term in terms]
    return pd.DataFrame(rows, columns=["Estimator", "Group", "Term", "Coefficient", "λ", "Gap"])


def fitted_values(data: Dataset, fits: Mapping[str, Fit]) -> pd.DataFrame:
    fitted = {
        TITLE_OF[name]: fit.predict(data.X, data.covariates, data.exposure)
        for name, fit in fits.items()
    }
    return pd.DataFrame({data.observation.capitalize(): data.index, "Observed": data.y} | fitted)


def evidence_table(data: Dataset, found: Evidence) -> pd.DataFrame:
    """A row for each group: the chance that a segment starts there, β, its band and its sign."""
    table = pd.DataFrame({"Group": data.groups, "Probability of a change": found.probability})
    for k, name in enumerate(data.variables):
        for label, values in (("β", found.coef), ("lower", found.lower), ("upper", found.upper)):
            table.insert(len(table.columns), f"{label} {name}", values[:, k], allow_duplicates=True)
    for k, name in enumerate(data.variables):
        for label, values in (("positive", found.positive), ("negative", found.negative)):
            table.insert(len(table.columns), f"{label} {name}", values[:, k], allow_duplicates=True)
    return table


def stretch_table(data: Dataset, result: Answer) -> pd.DataFrame:
    """Each variable's sure stretches and its total, for the shift that the headline quotes."""
    rows = []
    for finding in result.findings:
        places = [(amounts.during(data, s.first, s.last), s[3:]) for s in sorted(finding.stretches)]
        shift = amounts.shift(data, finding.variable, finding.step)
        for place, effect in [*places, (f"in {amounts.all_groups(data)}", finding.total)]:
            rows.append((shift, place, amounts.outcome(data, effect, finding.step)))
    effect_on = f"Effect on {amounts.response_name(data)} ({result.evidence.level:.0%} interval)"
    return pd.DataFrame(rows, columns=["A shift", "Where", effect_on])


def window_table(data: Dataset, found: Evidence) -> pd.DataFrame:
    """A row for each window, with each variable's mean β on either side of it."""
    rows = []
    for window in shown_windows(found):
        before, after = (found.coef[part].mean(axis=0) for part in sides(found, window))
        row = [findings.where(data, window), findings.chance(window.probability)]
        rows.append([*row, *chain.from_iterable(map(findings.told_apart, before, after))])
    names = [amounts.variable_name(data, k) for k in range(data.p)]
    each = [f"β {name} {side}" for name in names for side in ("before", "after")]
    return pd.DataFrame(rows, columns=["A change", "Probability", *each])


def _deviance_table(result: DevianceValidation) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Model": MODEL_TITLES[model],
            "Deviance": f"{score.deviance:.4g} ± {score.deviance_se:.2g}",
            "Saved": f"{score.gain:z.1%} ± {score.gain_se:.1%}",
            **({} if score.auc is None else {"AUC": f"{score.auc:.3f}"}),
        }
        for model, score in result.scores.items()
    )


def held_out_table(result: HeldOut) -> pd.DataFrame:
    if isinstance(result, DevianceValidation):
        return _deviance_table(result)

    def row(model: str) -> dict[str, str]:
        score, at = result.scores[model], judged_at(model, result.tau)
        # Absolute error would mark a high quantile down for being high.
        loss = (
            f"{score.mae:.4g} ± {score.mae_se:.2g}" if at == 0.5 else f"{score.quantile_loss:.4g}"
        )
        return {
            "Model": MODEL_TITLES[model],
            "Judged by": "absolute error" if at == 0.5 else f"quantile loss, τ = {at:g}",
            "Held-out mean": loss,
            "Saved": f"{score.gain:z.1%} ± {score.gain_se:.1%}",
            "RMSE": f"{score.rmse:.4g}" if at == 0.5 else "–",
            "R²": f"{score.r2:z.3f}" if at == 0.5 else "–",
            "At or below the prediction": f"{score.coverage:.0%} ± {score.coverage_se:.0%}",
        }

    table = pd.DataFrame(map(row, result.scores))
    if result.tau != 0.5:
        return table
    return table.drop(columns="Judged by").rename(columns={"Held-out mean": "Absolute error"})


def left_out(data: Dataset) -> pd.DataFrame:
    return pd.DataFrame(list(data.left_out), columns=["Left out", "Reason"])


def provenance(data: Dataset) -> str:
    return f"SYNTHETIC DATA: {data.source}" if data.synthetic else data.source


def to_csv(table: pd.DataFrame, data: Dataset) -> bytes:
    return spreadsheet_csv(table.assign(Source=provenance(data)))


def spreadsheet_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, so that Excel reads it as UTF-8."""
    return table.rename(columns=_as_text).map(_as_text).to_csv(index=False).encode("utf-8-sig")


def _as_text(value: Any) -> Any:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
