"""What `fusedapp fit` prints: text, JSON or predictions as CSV; and its report."""

import json
import shlex
import sys
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import Evidence, shown_windows
from fusedapp.analysis.checks.deviance import Calibration
from fusedapp.analysis.checks.held_out import HeldOut
from fusedapp.analysis.doubts.doubt import Doubt, Weight
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.kinds import suggested_kind
from fusedapp.data.shaping.new_data import NewData
from fusedapp.errors import InputError
from fusedapp.export import predictions, tables
from fusedapp.export.saved import Saved
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.profile import Profile
from fusedapp.names import in_a_sentence
from fusedapp.progress import Progress
from fusedapp.words import findings, kinds
from fusedapp.words.doubts import beside_the_headline
from fusedapp.words.headline import headline, in_headline


@dataclass(kw_only=True)
class Results:
    """None where it was not asked for."""

    data: Dataset
    saved: Saved
    scales: Floats
    fits: dict[str, Fit]
    doubts: list[Doubt] = field(default_factory=list)
    detected: Fit | None = None
    answer: Answer | None = None
    shows_evidence: bool = False  # and does not only hold it for the report
    held_out: HeldOut | None = None
    new: NewData | None = None

    @property
    def all_fits(self) -> dict[str, Fit]:
        return self.fits | ({"detect": self.detected} if self.detected else {})

    @property
    def models(self) -> dict[str, Profile]:
        averaged = {"evidence": self.answer.evidence} if self.answer and self.shows_evidence else {}
        return {**averaged, **self.all_fits}


def print_warnings(results: Results, beside_headline: bool) -> None:
    told = len(in_headline(results.answer)) if results.answer and beside_headline else 0
    for doubt in results.doubts[told:]:
        # A warning about the data has its flags in its own words.
        cure = f" {_cure(doubt)}" if doubt._outcome else ""
        print(f"Warning: {doubt.text}{cure}", file=sys.stderr)


def _cure(doubt: Doubt) -> str:
    return f"To {in_a_sentence(doubt._action)}, add: {shlex.join(doubt.cure)}"


def print_text(results: Results, with_evidence: bool) -> None:
    data, answer = results.data, results.answer
    if answer:
        print(*filter(None, headline(data, answer)), sep="\n")
        for doubt in results.doubts[: len(in_headline(answer))]:
            print(f"  {_cure(doubt)}")
        print()
    _print_data(data)
    if about := kinds.of_response(data):
        print(f"  {about}")
    if kind := suggested_kind(data):
        print(f"  {kinds.SUGGESTIONS[kind]} Add --response-kind {kind}.")
    if answer and with_evidence:
        _print_evidence(data, answer)
    first = next(iter(results.fits.values()))
    if results.saved.settings.lam is results.saved.settings.adaptive_lam is None:
        lam = "the default λ" if first._loss.ratio else "the paper's λ, which ignores units"
        print(f"\nThese fits use {lam}. --lam tuned finds segments.")
    if first._loss.ratio:
        print(f"\n{kinds.of_coefficients(first)}")
    _print_fits(data, results.all_fits)
    if results.held_out:
        print(_held_out_text(results.held_out))


def _held_out_text(result: HeldOut) -> str:
    table = tables.held_out_table(result).to_string(index=False)
    return f"\nOn held-out data, by five folds (± one standard error):\n{table}"


def print_predictions(results: Results) -> None:
    assert results.new is not None
    table = predictions.titled(results.data, results.new, results.models)
    print(predictions.summary(results.data, results.new), file=sys.stderr)
    if results.held_out:
        print(_held_out_text(results.held_out), file=sys.stderr)
    sys.stdout.write(tables.spreadsheet_csv(table).decode("utf-8-sig").replace("\r\n", "\n"))


def print_json(results: Results) -> None:
    content = _as_json(results.data, results.fits)
    content["warnings"] = [doubt.text for doubt in results.doubts]
    if results.detected:
        content["detect"] = _fit_as_json(results.detected)
    if results.answer and results.shows_evidence:
        content["evidence"] = _evidence_as_json(results.answer.evidence)
        content["doubts"] = [
            {"kind": doubt.kind, "text": doubt.text, "cure": doubt.cure}
            for doubt in results.doubts
            if doubt._weight < Weight.OF_FITS
        ]
    if results.held_out:
        content["validation"] = {
            name: _score_as_json(score) for name, score in results.held_out.scores.items()
        }
    if results.new:
        table = predictions.prediction_table(results.data, results.new, results.models)
        interval = [name.lower() for name in predictions.INTERVAL if name in table]
        table.columns = pd.Index(["what", *results.models, *interval, "outside", "left_out"])
        content["predictions"] = table.astype(object).where(table.notna(), None).to_dict("records")
    print(json.dumps(content))


def write_report(results: Results, path: Path, file: str, seed: int, progress: Progress) -> None:
    from fusedapp.export.checks import of_prediction  # these load Plotly and Jinja
    from fusedapp.export.report import report
    from fusedapp.export.snippet import snippet
    from fusedapp.plots.evidence import overview

    data, saved, fits, answer = results.data, results.saved, results.fits, results.answer
    assert answer is not None
    figure = overview(data, fits, results.scales, answer)
    checks = [of_prediction(data, results.held_out, "evidence")] if results.held_out else []
    code = snippet(data, saved, Path(file).name, fits, seed)
    cautions = [doubt.text for doubt in beside_the_headline(results.doubts, answer)]
    try:
        html = report(
            data,
            saved,
            fits,
            answer,
            cautions=cautions,
            profiles=figure,
            checks=checks,
            code=code,
            progress=progress,
        )
        path.write_text(html, "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write “{path}”: {error.strerror}. Choose another.") from None


def _as_json(data: Dataset, fits: dict[str, Fit]) -> dict[str, Any]:
    return {
        "n": data.n,
        "g": data.g,
        "p": data.p,
        "groups": data._origin.exact_groups,
        "variables": data.variables,
        "response": data.response,
        "response_kind": data.response_kind,
        "event": data.event or None,
        "covariates": data.covariate_names,
        "source": data.source,
        "left_out": [{"what": what, "reason": reason} for what, reason in data.left_out],
        "notes": data.notes,
        "estimators": {name: _fit_as_json(fit) for name, fit in fits.items()},
    }


def _fit_as_json(fit: Fit) -> dict[str, Any]:
    return {
        "lam": fit.lam,
        "intercept": fit.intercept,
        "coef": fit.coef.tolist(),
        "covariate_coef": fit.covariate_coef.tolist(),
        "change_points": fit.change_points,
        "objective": fit.objective,
        "gap": fit.gap,
        "certified": fit.certified,
        "solver": fit.solver,
    }


def _score_as_json(score: Any) -> dict[str, Any]:
    """Less what it holds for each observation."""
    return {
        key: {k: v.tolist() for k, v in value._asdict().items()}
        if isinstance(value, Calibration)
        else value
        for key, value in vars(score).items()
        if not isinstance(value, np.ndarray)
    }


def _evidence_as_json(found: Evidence) -> dict[str, Any]:
    """Under the names that it has in Python."""
    names = [field.name for field in fields(found) if not field.name.startswith("_")]
    values = {name: getattr(found, name) for name in (*names, "settled") if name != "event"}
    values["stretches"] = [stretch._asdict() for stretch in found.stretches]
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in values.items()}


def _print_data(data: Dataset) -> None:
    print(f"{data.source}: {', '.join(data.variables)} against {data.response}")
    print(f"n = {data.n}, g = {data.g}, p = {data.p} ({findings.kept(data)})")
    for line in findings.left_out_briefly(data):
        print(f"  left out, {line}")
    for note in data.notes:
        print(f"  {note}")


def _print_evidence(data: Dataset, answer: Answer) -> None:
    found = answer.evidence
    print(f"\n{tables.stretch_table(data, answer).to_string(index=False)}")
    print(f"\nEvidence{found._loss.qualifier}: some change, {findings.chance(found.any_change)}")
    for window in shown_windows(found):
        print(f"  a change {findings.where(data, window)}, {findings.chance(window.probability)}")
    print(tables.evidence_table(data, found).to_string(index=False, float_format="{:.3g}".format))


def _print_fits(data: Dataset, fits: dict[str, Fit]) -> None:
    for name, fit in fits.items():
        print(f"\n{TITLE_OF[name]} ({name}): {findings.changes(data, fit)}")
        terms = tables.terms_in_brief(data, fit)
        print(f"λ {fit.lam:.4g}, objective {fit.objective:.8g}, gap {fit.gap:.1g}, {terms}")
        print(tables.segment_table(data, fit).to_string(index=False, float_format="{:.4g}".format))
