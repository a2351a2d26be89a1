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
from fusedapp.export.saved import Saved
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.plots import style
from fusedapp.plots.evidence import averaged_profiles
from fusedapp.plots.style import Figure
from fusedapp.words import findings, kinds
from fusedapp.words.headline import headline


def report(
    data: Dataset,
    saved: Saved,
    fits: Mapping[str, Fit],
    result: Answer,
    cautions: list[str],
    profiles: Figure,
    checks: Sequence[Check],
    code: str,
) -> str:
    """`profiles` is captioned; `code` is the snippet."""
    averaged = averaged_profiles(data, result.evidence, range(data.p))
    first = next(iter(fits.values()))
    checks = [*_by_value(data, result.evidence, checks), *checks]
    figures = [profiles, *averaged, *(figure for check in checks for figure in check.figures)]
    template = Path(__file__).with_name("report.html").read_text("utf-8")
    return (
        Environment(autoescape=True)
        .from_string(template)
        .render(
            data=data,
            fits=fits,
            titles=TITLE_OF,
            headline=headline(data, result),
            response=kinds.of_response(data),
            meaning=first._loss.ratio and kinds.of_coefficients(first),
            cautions=dict.fromkeys([*cautions, *result.evidence.warnings]),
            windows=tables.window_table(data, result.evidence),
            stretches=tables.stretch_table(data, result),
            averaged=averaged,
            checks=checks,
            kept=findings.kept(data),
            paper=findings.PAPER,
            tables=tables,
            figures=figures,
            settings=saved.to_json(tables.provenance(data)),
            code=code,
            version=__version__,
            today=date.today(),
            css=style.browser_code("draw.css"),
            plotly=get_plotlyjs(),
            script=style.browser_code("profiles.js", "draw.js"),
        )
    )


def _by_value(data: Dataset, found: Evidence, shown: Sequence[Check]) -> list[Check]:
    """For each variable that bends, unless the user has chosen its reference already."""
    each = [
        of_values(data, found, k, usual_reference(data, found, k), far_values(data, k)[1])
        for k in bends_of(data).flexible
    ]
    return [check for check in each if check.title not in {other.title for other in shown}]
