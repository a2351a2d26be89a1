"""What a study runs."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import product

import numpy as np

from fusedapp.data.sources.simulation import Scenario
from fusedapp.errors import InputError
from fusedapp.model import checks
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.model.settings import Settings

# `detect` had another method in studies of format 1. Its results keep a name of their own.
OLD_DETECT = "detect_v1"
RESULT_TITLES = ALL_TITLES | {OLD_DETECT: "Recommended, earlier method"}

FIFTH = "g/5"
PAPER_P, PAPER_G = (1, 3), (20, 100, 200)
PAPER_ERRORS, PAPER_SEGMENTS = ("normal", "cauchy"), ("2", "5", "10", FIFTH)


@dataclass(frozen=True)
class Cell:
    p: int
    errors: str
    g: int
    segments: str  # a number, or "g/5"
    n: int


@dataclass(frozen=True, kw_only=True)
class StudyDesign:
    """Every combination of the listed values. The defaults are the paper's 48 cells."""

    p: tuple[int, ...] = PAPER_P
    errors: tuple[str, ...] = PAPER_ERRORS
    g: tuple[int, ...] = PAPER_G
    segments: tuple[str, ...] = PAPER_SEGMENTS
    n: tuple[int, ...] = ()  # empty for the paper's n = g·p
    estimators: tuple[str, ...] = tuple(ALL_TITLES)
    replications: int = 1000
    seed: int = 0
    jump: float = 1.0
    noise: float = 1.0
    correlation: float = 0.0
    gamma: float = 1.0
    tau: float = 0.5
    q: float = 2.0

    def __post_init__(self) -> None:
        for name in ("p", "errors", "g", "segments", "n", "estimators"):
            object.__setattr__(self, name, _in_order(getattr(self, name)))
            if name != "n" and not getattr(self, name):
                raise InputError(f"The design has no value for {name}. Choose at least one.")
        for name in self.estimators:
            checks.choice("An estimator", name, tuple(ALL_TITLES))
        checks.count("replications", self.replications, 1)
        checks.count("seed", self.seed, 0)
        self.settings()
        for cell in self.cells():
            self.scenario(cell)

    def cells(self) -> list[Cell]:
        return [
            Cell(p, errors, g, segments, n)
            for p, errors, g, segments in product(self.p, self.errors, self.g, self.segments)
            for n in self.n or (g * p,)
        ]

    def settings(self) -> Settings:
        return Settings(gamma=self.gamma, tau=self.tau, q=self.q, intercept=False)

    def scenario(self, cell: Cell) -> Scenario:
        if cell.segments != FIFTH and not cell.segments.isdecimal():
            raise InputError(f"segments must be a whole number or {FIFTH}, not {cell.segments!r}.")
        return Scenario(
            n=cell.n,
            g=cell.g,
            p=cell.p,
            segments=max(1, cell.g // 5) if cell.segments == FIFTH else int(cell.segments),
            errors=cell.errors,
            jump=self.jump,
            noise=self.noise,
            correlation=self.correlation,
        )

    def generator(self, cell: Cell, replication: int) -> np.random.Generator:
        """The same draws whatever else the study holds, and whichever worker asks."""
        name = f"{cell.p} {cell.errors} {cell.g} {cell.segments} {cell.n}"
        code = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
        return np.random.default_rng([self.seed, code, replication])

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def _in_order(values: Iterable[int | str]) -> tuple[int | str, ...]:
    """Without repeats, and in one order however they were typed."""
    known = (*ALL_TITLES, *PAPER_ERRORS)
    return tuple(
        sorted(
            set(values),
            key=lambda v: (known.index(v) if v in known else len(known), len(str(v)), str(v)),
        )
    )
