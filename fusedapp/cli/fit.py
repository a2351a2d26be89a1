"""`fusedapp fit`: fit a file and print its segments."""

import argparse
import atexit
import gc
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusedapp.analysis.answer import Answer, weighed, with_held_out
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.checks.held_out import held_out
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.analysis.doubts.cautions import separated, uncertified
from fusedapp.analysis.doubts.doubt import Weight
from fusedapp.analysis.doubts.gathering import all_doubts, as_doubts
from fusedapp.analysis.tuning.by_prediction import RULES
from fusedapp.analysis.tuning.choosing import AUTO, with_lams, word_in
from fusedapp.analysis.tuning.methods import estimator_on
from fusedapp.cli.data_options import add_data_options, load_dataset
from fusedapp.cli.terminal import Status
from fusedapp.errors import InputError
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import FACTORS, TUNED, Settings, exact_lams
from fusedapp.progress import Progress, part

if TYPE_CHECKING:
    from fusedapp.cli.fit_output import Results
    from fusedapp.data.dataset import Dataset

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_EXAMPLES = """\
In which hours does the temperature go with a day's peak load?
  fusedapp fit load.csv -x temp -y load --lam tuned --report load.html

For how many days does heat bring visits, apart from the season?
  fusedapp fit visits.csv -x heat -y visits --lags 0-14 --covariate trend --lam tuned

Which band of a spectrum holds the protein?
  fusedapp fit grain.csv -y protein --lam tuned

It prints the answer in a sentence, any doubts about it, and the fitted segments."""


class _Questions(argparse.RawDescriptionHelpFormatter):
    """A heading that is a question needs no colon."""

    def format_help(self) -> str:
        return super().format_help().replace("?:", "?")


def _lam(text: str) -> float | str:
    try:
        return word_in(text) or float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number, tuned or auto, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    parser.usage = "%(prog)s FILE [-x COLUMN] [-y COLUMN] [flags]"
    parser.description, parser.formatter_class = _EXAMPLES, _Questions
    add_data_options(parser)

    add = parser.add_argument_group("What else should it tell or write?").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--detect", action="store_true", help="add the recommended segmentation")
    add(
        "--evidence",
        action=argparse.BooleanOptionalAction,
        help="add the probability of each change; --no-evidence skips even the headline",
    )
    add("--validate", action="store_true", help="add held-out errors, beside PLS and ridge")
    add("--predict", type=Path, metavar="FILE", help="print predictions for this file, as CSV")
    add("--report", type=Path, metavar="FILE.html", help="write the app's report")
    add("--seed", type=int, default=0, metavar="N", help="of the evidence (0)")

    add = parser.add_argument_group(
        "How are the fits set?", "The defaults are the paper's."
    ).add_argument
    add("--settings", type=Path, metavar="JSON", help="saved by the app; flags overrule it")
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
    # Searching Numba's and pandas's objects for garbage, above all at exit, would take a second.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    from fusedapp.cli import fit_output  # loads pandas, which --help can do without

    if args.report:
        _check_report(args)
    status = Status()
    results = status.during(lambda: _analyse(args, status))
    fit_output.print_warnings(results, beside_headline=not args.json and not results.new)
    try:
        if args.json:
            fit_output.print_json(results)
        elif results.new:
            fit_output.print_predictions(results)
        else:
            fit_output.print_text(results, bool(args.evidence))
    finally:  # a reader that closes the pipe early still wants the report
        if args.report:
            progress = status.stage("Solving the report's sliders")
            write = partial(fit_output.write_report, results, args.report, file=args.file)
            status.during(partial(write, seed=args.seed, progress=progress))
    return 0


def _check_report(args: argparse.Namespace) -> None:
    """Before the work, and so that a slip cannot overwrite the data."""
    if args.evidence is False:
        raise InputError("The report holds the evidence. Drop --no-evidence or --report.")
    if args.report.suffix.lower() not in (".html", ".htm") or not args.report.parent.is_dir():
        raise InputError(
            f"--report takes a name ending in .html, in a folder that exists, not “{args.report}”."
        )


def _analyse(args: argparse.Namespace, status: Status) -> "Results":
    from fusedapp.cli.fit_output import Results
    from fusedapp.data.reading.files import open_table, read_bytes
    from fusedapp.data.shaping.new_data import arrange_like
    from fusedapp.export.saved import Saved, given
    from fusedapp.words.doubts import with_cures

    status.stage("Reading")
    saved = Saved()
    if args.settings:
        saved = Saved.from_json(read_bytes(args.settings, f"“{args.settings}”"))
    settings = _overruled(saved.settings, args)
    data, recipe, reading = load_dataset(
        args, saved.recipe.to_dict() if saved.recipe else None, given(saved.reading)
    )
    new = arrange_like(data, partial(open_table, args.predict)) if args.predict else None
    sample = Sample.of(data, settings.intercept, settings.standardize)
    fits, warnings = _fit_four(sample, settings, args, status.stage("Fitting"))
    as_asked = settings
    if AUTO in (args.lam, args.adaptive_lam):  # that λ is kept through folds, and in the report
        settings = replace(settings, **exact_lams({name: fit.lam for name, fit in fits.items()}))
    saved = Saved(settings=settings, recipe=recipe, reading=reading)
    results = Results(data=data, saved=saved, scales=sample.scales, fits=fits, new=new)
    if args.detect:
        progress = status.stage("Detecting")
        results.detected = detect(sample, sample.usual_loss, settings.tau, progress)
        warnings += uncertified(not results.detected.certified)
        warnings += separated(sample, results.detected)
    is_text = not args.json and not new
    results.shows_evidence = args.evidence or (args.evidence is None and not args.json)
    if results.shows_evidence or args.report:
        results.answer = _answer(
            data, sample, settings.tau, args.seed, status, for_headline=bool(is_text or args.report)
        )
    if args.validate:
        unwanted = {"detect": not args.detect, "evidence": args.evidence is False}
        names = [name for name in MODEL_TITLES if not unwanted.get(name)]
        progress = status.stage("Predicting held-out data")
        results.held_out = held_out(sample, settings, names, seed=args.seed, progress=progress)
        warnings += uncertified(results.held_out.uncertified)
    doubts = all_doubts(data, sample, as_asked, fits, results.answer)
    doubts += as_doubts(warnings + (new.warnings if new else []), Weight.OF_FITS)
    results.doubts = with_cures(data, doubts, in_full=bool(args.settings))
    return results


def _answer(
    data: "Dataset", sample: Sample, tau: float, seed: int, status: Status, *, for_headline: bool
) -> Answer:
    from fusedapp.analysis.doubts.trying import trials
    from fusedapp.words.doubts import with_doubts
    from fusedapp.words.headline import in_headline

    result = weighed(sample, tau, seed, status.stage("Weighing the evidence"))
    progress = status.stage("Checking it against the usual traps")
    tried = trials(data, result, tau=tau, intercept=sample.intercept, seed=seed, progress=progress)
    result = with_doubts(data, result, tried)
    # A headline that is overturned says nothing of how well it predicts.
    if for_headline and not any(doubt._weight is Weight.OVERTURNS for doubt in in_headline(result)):
        result = with_held_out(result, sample, tau, seed, status.stage("Predicting held-out data"))
    return result


def _overruled(settings: Settings, args: argparse.Namespace) -> Settings:
    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    if args.lam == TUNED and args.adaptive_lam is None:
        flags["adaptive_lam"] = TUNED
    flags |= {factor: 1.0 for name, factor in FACTORS.items() if flags[name] is not None}
    given: dict[str, Any] = {k: None if v == AUTO else v for k, v in flags.items() if v is not None}
    return replace(settings, **given)


def _fit_four(
    sample: Sample, settings: Settings, args: argparse.Namespace, progress: Progress
) -> tuple[dict[str, Fit], list[str]]:
    """The fits, and any doubts about a λ that was "auto"."""
    adaptive_lam = args.lam if args.adaptive_lam is None else args.adaptive_lam
    fits: dict[str, Fit] = {}
    doubts = []
    for done, (name, title) in enumerate(sample.titles.items()):
        shape = settings.shape(name)
        lam = adaptive_lam if shape.adaptive else args.lam
        if AUTO in (lam, args.lam):  # which Settings cannot hold
            pilot_lam = fits[shape.pilot.name].lam if shape.adaptive else None
            share = part(progress, done, len(sample.titles))
            estimator, choices = with_lams(
                sample, shape, lam, pilot_lam, rule=args.rule, progress=share
            )
            if lam == AUTO:
                said = choices[-1].warnings + uncertified(choices[-1].uncertified)
                doubts += [f"{title}: {words}" for words in said]
        else:
            estimator = estimator_on(sample, settings, name)
        fits[name] = sample.fit(estimator)
        progress((done + 1) / len(sample.titles))
    return fits, doubts
