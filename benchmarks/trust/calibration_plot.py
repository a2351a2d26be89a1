"""Stated against observed frequency, as an SVG small enough for the manual."""

from collections.abc import Mapping
from typing import NamedTuple

from fusedapp.plots.style import BLUE, ORANGE

_SIZE, _MARGIN = 300, 56
LEAST_CASES = 100


class Bin(NamedTuple):
    stated: float
    observed: float
    cases: int


def calibration_svg(curves: Mapping[str, list[Bin]]) -> str:
    def x(share: float) -> str:
        return f"{_MARGIN + _SIZE * share:.1f}"

    def y(share: float) -> str:
        return f"{16 + _SIZE * (1 - share):.1f}"

    def text(across: float, up: float, words: str, style: str = 'text-anchor="middle"') -> str:
        return f'<text x="{x(across)}" y="{y(up)}" {style}>{words}</text>'

    corners = ((0, 0), (0, 0.1), (0.9, 1), (1, 1), (1, 0.9), (0.1, 0))
    axes_and_diagonal = f"M{x(0)} {y(1)}V{y(0)}H{x(1)}M{x(0)} {y(0)}L{x(1)} {y(1)}"
    parts = [
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<polygon points="{" ".join(f"{x(a)},{y(b)}" for a, b in corners)}" fill="#eceef1"/>',
        f'<path d="{axes_and_diagonal}" stroke="#888" fill="none"/>',
        text(0.5, -0.13, "Stated probability of a change"),
        f'<text transform="translate(16 {y(0.4)}) rotate(-90)">Observed</text>',
    ]
    for tick in (0, 0.25, 0.5, 0.75, 1):
        parts += [
            text(tick, -0.06, f"{tick:g}"),
            text(-0.02, tick - 0.01, f"{tick:g}", 'text-anchor="end"'),
        ]
    for row, ((name, bins), colour) in enumerate(zip(curves.items(), (BLUE, ORANGE), strict=True)):
        parts.append(text(0.04, 0.95 - 0.06 * row, f"● {name}", f'fill="{colour}"'))
        parts += [
            f'<circle cx="{x(stated)}" cy="{y(observed)}" r="4.5" fill="{colour}"/>'
            for stated, observed, cases in bins
            if cases >= LEAST_CASES
        ]
    side = _SIZE + _MARGIN + 16
    style = f'width="{side}" height="{side - 6}" font-family="sans-serif" font-size="13"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {style}>'
    return "\n".join([head, *parts, "</svg>\n"])
