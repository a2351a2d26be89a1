"""One HTML file with everything needed to read an analysis offline."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from jinja2 import Environment
from plotly.offline import get_plotlyjs

from fusedapp import __version__
from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.value_curves import bends_of, far_values, usual_reference
from fusedapp.data.dataset import Dataset
from fusedapp.export import tables
from fusedapp.export.checks import Check, of_values
from fusedapp.export.frames import solved_sliders
from fusedapp.export.saved import Saved
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.names import listed
from fusedapp.plots import style
from fusedapp.plots.evidence import averaged_profiles
from fusedapp.plots.style import Figure
from fusedapp.progress import Progress, silent
from fusedapp.words import amounts, findings, kinds
from fusedapp.words.headline import headline


def report(
    data: Dataset,
    saved: Saved,
    fits: Mapping[str, Fit],
    result: Answer,
    *,
    cautions: list[str],
    profiles: Figure,
    checks: Sequence[Check],
    code: str,
    sample: Sample | None = None,
    progress: Progress = silent,
) -> str:
    """`profiles` is the overview, and `code` the snippet. A `sample` lends the fits that it has."""
    averaged = averaged_profiles(data, result.evidence, range(data.p))
    first = next(iter(fits.values()))
    checks = [*_by_value(data, result.evidence, checks), *checks]
    of_checks = [figure for check in checks for figure in check.figures]
    drawn = {
        "figures": [profiles["answer"], *of_checks, *averaged],  # in the order of the page
        "profiles": profiles | {"answer": None},
        "sliders": solved_sliders(data, saved.settings, sample, progress),
    }
    return (
        Environment(autoescape=True)
        .from_string(_source("report.html"))
        .render(
            data=data,
            fits=fits,
            titles=TITLE_OF,
            headline=headline(data, result),
            question=_question(data),
            about=_about(data, saved),
            fits_explained=findings.fits_explained(data, fits),
            meaning=first._loss.ratio and kinds.of_coefficients(first),
            cautions=cautions,
            windows=tables.window_table(data, result.evidence),
            stretches=tables.stretch_table(data, result),
            averaged=averaged,
            checks=checks,
            paper=findings.PAPER,
            tables=tables,
            answer=profiles["answer"],
            drawn=drawn,
            settings=saved.to_json(tables.provenance(data)),
            code=code,
            version=__version__,
            today=date.today(),
            css=style.browser_code(*style.STYLES) + _source("report.css"),
            plotly=get_plotlyjs(),
            script=style.browser_code(*style.SCRIPTS) + _source("report.js"),
        )
    )


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _question(data: Dataset) -> str:
    names = bends_of(data).names if data.p > 1 else [amounts.variable_name(data, 0)]
    return (
        f"Which {amounts.group_noun(data)}s of {listed(names, 5)} matter to "
        f"{amounts.response_name(data)}, and by how much?"
    )


def _about(data: Dataset, saved: Saved) -> str:
    said = [f"{data.source}.", f"{findings.kept(data)}.", kinds.of_response(data)]
    if saved.recipe and saved.recipe.covariates:
        said.append(f"Adjusted for {listed(saved.recipe.covariates)}.")
    return " ".join(filter(None, said))


def _by_value(data: Dataset, found: Evidence, shown: Sequence[Check]) -> list[Check]:
    """For each variable that bends, unless the user has chosen its reference already."""
    each = [
        of_values(data, found, k, usual_reference(data, found, k), far_values(data, k)[1])
        for k in bends_of(data).flexible
    ]
    return [check for check in each if check.title not in {other.title for other in shown}]
