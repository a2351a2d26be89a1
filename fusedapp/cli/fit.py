"""`fusedapp fit`: fit a file and print its segments."""

import argparse
import json
import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fusedapp.analysis import findings
from fusedapp.analysis.answer import Answer, answer, headline, shown_windows
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.changes.evidence import Evidence, evidence
from fusedapp.analysis.methods import estimator_on
from fusedapp.analysis.segment_tuning import tuned_lam
from fusedapp.analysis.tuning import RULES, tuned
from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import ALL_TITLES, TITLES
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import FACTORS, TUNED, Settings

_AUTO = "auto"


def _lam(text: str) -> float | str:
    try:
        return text if text in (_AUTO, TUNED) else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number, tuned or auto, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    add_data_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--detect", action="store_true", help="add the recommended segmentation")
    parser.add_argument(
        "--evidence",
        action=argparse.BooleanOptionalAction,
        help="add the probability of each change; --no-evidence skips even the headline",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the evidence (0)")
    parser.add_argument(
        "--settings", type=Path, metavar="JSON", help="saved by the app; flags overrule it"
    )
    add = parser.add_argument_group("model", "The defaults are the paper's.").add_argument
    add(
        "--lam",
        type=_lam,
        metavar="L",
        help="of the plain fits and pilots; tuned (for segments) or auto (by --rule) sets all four",
    )
    add("--adaptive-lam", type=_lam, metavar="L", help="of the adaptive fits; or tuned, or auto")
    add("--rule", choices=RULES, default="cv", help="how auto chooses (default: cv)")
    add("--gamma", type=float, metavar="G", help="the power in the adaptive weights (1)")
    add("--tau", type=float, metavar="T", help="the quantile (0.5)")
    add("--q", type=float, metavar="Q", help="the norm of a jump, from 1 to inf (2)")
    add("--sparse-lam", type=float, metavar="L", help="sets whole groups to zero (0)")
    add("--intercept", action=argparse.BooleanOptionalAction, help="on by default")
    add("--standardize", action=argparse.BooleanOptionalAction, help="each variable, pooled")


def run(args: argparse.Namespace) -> int:
    # These load pandas, which --help can do without.
    from fusedapp.data.reading.files import read_bytes
    from fusedapp.export.saved import Saved, given

    saved = Saved()
    if args.settings:
        saved = Saved.from_json(read_bytes(args.settings, f"“{args.settings}”"))
    settings = _overruled(saved.settings, args)
    data, _ = load_dataset(
        args, saved.recipe.to_dict() if saved.recipe else None, given(saved.reading)
    )
    sample = Sample.of(data, settings.intercept, settings.standardize)
    fits, doubts = _fit_four(sample, settings, args)
    warnings = findings.cautions(data, sample, settings, fits) + doubts
    recommended = {"detect": detect(sample, tau=settings.tau)} if args.detect else {}
    result = None
    if args.json and args.evidence:
        result = Answer(evidence(sample, tau=settings.tau, seed=args.seed), None, None)
    elif not args.json and args.evidence is not False:
        result = answer(sample, settings.tau, args.seed)
    if result:
        warnings += [words for words in result.evidence.warnings if words not in warnings]
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if args.json:
        content = _as_json(data, fits) | {"warnings": warnings}
        content |= {name: _fit_as_json(fit) for name, fit in recommended.items()}
        if result:
            content["evidence"] = _evidence_as_json(result.evidence)
        print(json.dumps(content))
        return 0
    if result:
        print(*filter(None, headline(data, result)), sep="\n", end="\n\n")
    _print_data(data)
    if result and args.evidence:
        _print_evidence(data, result.evidence)
    if (
        settings.lam is None
        and settings.adaptive_lam is None
        and _AUTO not in (args.lam, args.adaptive_lam)
    ):
        print("\nThese fits use the paper's λ, which ignores units. --lam tuned finds segments.")
    _print_fits(data, fits | recommended)
    return 0


def _overruled(settings: Settings, args: argparse.Namespace) -> Settings:
    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    if args.lam == TUNED and args.adaptive_lam is None:
        flags["adaptive_lam"] = TUNED
    flags |= {factor: 1.0 for name, factor in FACTORS.items() if flags[name] is not None}
    return replace(settings, **{k: v for k, v in flags.items() if v not in (None, _AUTO)})


def _fit_four(
    sample: Sample, settings: Settings, args: argparse.Namespace
) -> tuple[dict[str, Fit], list[str]]:
    """The fits, and any doubts about a λ that was "auto"."""
    tune_adaptive = (args.lam if args.adaptive_lam is None else args.adaptive_lam) == _AUTO
    fits: dict[str, Fit] = {}
    doubts = []
    for name, title in TITLES.items():
        estimator = estimator_on(sample, settings, name)
        if estimator.adaptive:
            estimator = replace(estimator, pilot_lam=fits[estimator.pilot.name].lam)
            if args.lam == _AUTO and settings.adaptive_lam == TUNED:
                estimator = replace(estimator, lam=tuned_lam(sample, estimator))
        if tune_adaptive if estimator.adaptive else args.lam == _AUTO:
            tuning = tuned(sample, estimator, args.rule)
            estimator = replace(estimator, lam=tuning.lam)
            doubts += [f"{title}: {words}" for words in tuning.warnings]
        fits[name] = sample.fit(estimator)
    return fits, doubts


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


def _print_data(data: Dataset) -> None:
    print(f"{data.source}: {', '.join(data.variables)} against {data.response}")
    print(f"n = {data.n}, g = {data.g}, p = {data.p} ({findings.kept(data)})")
    for line in findings.left_out_briefly(data):
        print(f"  left out, {line}")
    for note in data.notes:
        print(f"  {note}")


def _print_evidence(data: Dataset, found: Evidence) -> None:
    from fusedapp.export.tables import evidence_table

    print(f"\nEvidence at τ = {found.tau:g}: some change, {findings.chance(found.any_change)}")
    for window in shown_windows(found):
        print(f"  a change {findings.where(data, window)}, {findings.chance(window.probability)}")
    print(evidence_table(data, found).to_string(index=False, float_format="{:.3g}".format))


def _print_fits(data: Dataset, fits: dict[str, Fit]) -> None:
    from fusedapp.export.tables import segment_table, unpenalised_terms

    for name, fit in fits.items():
        print(f"\n{ALL_TITLES[name]} ({name}): {findings.changes(data, fit)}")
        terms = "".join(f", {term} {value:.4g}" for term, value in unpenalised_terms(data, fit))
        print(f"λ {fit.lam:.4g}, objective {fit.objective:.8g}, gap {fit.gap:.1g}{terms}")
        print(segment_table(data, fit).to_string(index=False, float_format="{:.4g}".format))
