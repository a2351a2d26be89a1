"""`fusedapp fit`: fit a file and print its segments."""

import argparse
import json
import sys
from collections import Counter
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fusedapp.analysis.changes.cautions import cautions
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.changes.evidence import Evidence, evidence
from fusedapp.analysis.tuning import RULES, tuned
from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

_AUTO = "auto"


def _lam(text: str) -> float | str:
    try:
        return text if text == _AUTO else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number or auto, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    add_data_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--detect", action="store_true", help="add the recommended segmentation")
    parser.add_argument(
        "--evidence", action="store_true", help="add the probability of each change, and bands"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the evidence (0)")
    parser.add_argument(
        "--settings", type=Path, metavar="JSON", help="saved by the app; flags overrule it"
    )
    add = parser.add_argument_group("model", "The defaults are the paper's.").add_argument
    add("--lam", type=_lam, metavar="L", help="of the plain fits and pilots; auto tunes all four")
    add("--adaptive-lam", type=_lam, metavar="L", help="of the adaptive fits, or auto")
    add("--rule", choices=RULES, default="cv", help="how auto chooses (default: cv)")
    add("--gamma", type=float, metavar="G", help="the power in the adaptive weights (1)")
    add("--tau", type=float, metavar="T", help="the quantile (0.5)")
    add("--q", type=float, metavar="Q", help="the norm of a jump, from 1 to inf (2)")
    add("--sparse-lam", type=float, metavar="L", help="sets whole groups to zero (0)")
    add("--intercept", action=argparse.BooleanOptionalAction, help="on by default")
    add("--standardize", action=argparse.BooleanOptionalAction, help="each variable, pooled")


def run(args: argparse.Namespace) -> int:
    # These load pandas, which --help can do without.
    from fusedapp.analysis import findings
    from fusedapp.data.files import read_bytes
    from fusedapp.export.saved import Saved, given

    saved = Saved()
    if args.settings:
        saved = Saved.from_json(read_bytes(args.settings, f"“{args.settings}”"))
    flags = {field.name: getattr(args, field.name) for field in fields(Settings)}
    settings = replace(saved.settings, **{k: v for k, v in flags.items() if v not in (None, _AUTO)})
    data, _ = load_dataset(
        args, saved.recipe.to_dict() if saved.recipe else None, given(saved.reading)
    )
    sample = Sample.of(data, settings.intercept, settings.standardize)
    fits = _fit_four(sample, settings, args)
    recommended = detect(sample, tau=settings.tau) if args.detect else None
    found = evidence(sample, tau=settings.tau, seed=args.seed) if args.evidence else None
    warnings = findings.cautions(data, fits)
    warnings += found.warnings if found else cautions(sample, settings.tau)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if args.json:
        result = _as_json(data, fits) | {"warnings": warnings}
        if recommended:
            result["detect"] = _fit_as_json(recommended)
        if found:
            result["evidence"] = _evidence_as_json(found)
        print(json.dumps(result))
    else:
        _print_text(data, fits | ({"detect": recommended} if recommended else {}))
        if found:
            _print_evidence(data, found)
    return 0


def _fit_four(sample: Sample, settings: Settings, args: argparse.Namespace) -> dict[str, Fit]:
    tune_adaptive = (args.lam if args.adaptive_lam is None else args.adaptive_lam) == _AUTO
    fits: dict[str, Fit] = {}
    for name, estimator in settings.estimators().items():
        if estimator.adaptive:
            estimator = replace(estimator, pilot_lam=fits[estimator.pilot.name].lam)
        if tune_adaptive if estimator.adaptive else args.lam == _AUTO:
            estimator = tuned(sample, estimator, args.rule)
        fits[name] = sample.fit(estimator)
    return fits


def _as_json(data: Dataset, fits: dict[str, Fit]) -> dict[str, Any]:
    return {
        "n": data.n,
        "g": data.g,
        "p": data.p,
        "groups": data.groups,
        "variables": data.variables,
        "response": data.response,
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


def _evidence_as_json(found: Evidence) -> dict[str, Any]:
    """Under the names that it has in Python."""
    names = [field.name for field in fields(found) if not field.name.startswith("_")]
    values = {name: getattr(found, name) for name in (*names, "settled")}
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in values.items()}


def _print_evidence(data: Dataset, found: Evidence) -> None:
    from fusedapp.analysis import findings

    print(f"\nEvidence at τ = {found.tau:g}: some change, {findings.chance(found.any_change)}")
    for window in found.windows:
        print(f"  a change {findings.where(data, window)}, {findings.chance(window.probability)}")


def _print_text(data: Dataset, fits: dict[str, Fit]) -> None:
    from fusedapp.analysis import findings
    from fusedapp.export.tables import segment_table, unpenalised_terms

    print(f"{data.source}: {', '.join(data.variables)} against {data.response}")
    print(f"n = {data.n}, g = {data.g}, p = {data.p} ({findings.kept(data)})")
    for reason, times in Counter(reason for _, reason in data.left_out).most_common():
        print(f"  left out, {times} × {reason}")
    for note in data.notes:
        print(f"  {note}")
    for name, fit in fits.items():
        print(f"\n{ALL_TITLES[name]} ({name}): {findings.changes(data, fit)}")
        terms = "".join(f", {term} {value:.4g}" for term, value in unpenalised_terms(data, fit))
        print(f"λ {fit.lam:.4g}, objective {fit.objective:.8g}, gap {fit.gap:.1g}{terms}")
        print(segment_table(data, fit).to_string(index=False, float_format="{:.4g}".format))
