"""`fusedapp fit`: fit a file and print its segments."""

import argparse
import sys
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from fusedapp.analysis import findings
from fusedapp.analysis.answer import Answer, answer
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.changes.evidence import evidence
from fusedapp.analysis.methods import estimator_on
from fusedapp.analysis.segment_tuning import tuned_lam
from fusedapp.analysis.tuning import RULES, tuned
from fusedapp.analysis.validation import MODEL_TITLES, Validation, validate
from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.model.estimator import TITLES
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
    parser.add_argument(
        "--validate", action="store_true", help="add held-out errors, beside PLS and ridge"
    )
    parser.add_argument(
        "--predict", type=Path, metavar="FILE", help="print predictions for this file, as CSV"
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
    from fusedapp.cli import fit_output
    from fusedapp.data.reading.files import open_table, read_bytes
    from fusedapp.data.shaping.new_data import arrange_like
    from fusedapp.export.saved import Saved, given

    saved = Saved()
    if args.settings:
        saved = Saved.from_json(read_bytes(args.settings, f"“{args.settings}”"))
    settings = _overruled(saved.settings, args)
    data, _ = load_dataset(
        args, saved.recipe.to_dict() if saved.recipe else None, given(saved.reading)
    )
    new = arrange_like(data, partial(open_table, args.predict)) if args.predict else None
    sample = Sample.of(data, settings.intercept, settings.standardize)
    fits, doubts = _fit_four(sample, settings, args)
    results = fit_output.Results(data=data, fits=fits, new=new)
    results.warnings = findings.cautions(data, sample, settings, fits) + doubts
    if args.detect:
        results.detected = detect(sample, tau=settings.tau)
    if args.evidence or (args.evidence is None and not args.json):
        if args.json or new:
            results.answer = Answer(evidence(sample, tau=settings.tau, seed=args.seed), None, None)
        else:
            results.answer = answer(sample, settings.tau, args.seed)
        results.warnings += results.answer.evidence.warnings
    if args.validate:
        results.held_out = _held_out(sample, settings, fits, args)
    results.warnings = list(dict.fromkeys(results.warnings + (new.warnings if new else [])))
    for warning in results.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if args.json:
        fit_output.print_json(results)
    elif new:
        fit_output.print_predictions(results)
    else:
        lams = (settings.lam, settings.adaptive_lam, args.lam, args.adaptive_lam)
        fit_output.print_text(results, bool(args.evidence), all(lam is None for lam in lams))
    return 0


def _held_out(
    sample: Sample, settings: Settings, fits: dict[str, Fit], args: argparse.Namespace
) -> Validation:
    if _AUTO in (args.lam, args.adaptive_lam):  # that λ is kept through the folds
        lams = [fit.lam for name in ("fused", "adaptive") for k, fit in fits.items() if name in k]
        settings = replace(settings, lam=(lams[0], lams[1]), adaptive_lam=(lams[2], lams[3]))
        settings = replace(settings, lam_factor=1.0, adaptive_factor=1.0)
    unwanted = {"detect": not args.detect, "evidence": args.evidence is False}
    names = [name for name in MODEL_TITLES if not unwanted.get(name)]
    return validate(sample, settings, names, seed=args.seed)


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
