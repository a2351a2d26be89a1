"""What the explorer is looking at."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fusedapp.analysis import findings
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.validation import Validation, validate
from fusedapp.arrays import Floats, Ints
from fusedapp.data.dataset import Dataset
from fusedapp.export.saved import Saved
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import profiles
from fusedapp.plots.captioned import captioned
from fusedapp.plots.style import Figure
from fusedapp.progress import Progress, silent
from fusedapp.solvers import native
from fusedapp.ui import work
from fusedapp.ui.state import PageState


@dataclass(frozen=True, kw_only=True)
class View:
    data: Dataset
    state: PageState
    made_by: Saved  # how the data were made; `saved` adds the model's settings
    values_of: Callable[[Saved], Mapping[str, Any]]  # the page's values for a loaded file
    file: str | None = None  # the name of the user's upload, which no other session may share
    peak_hours: Callable[[], Ints] | None = None
    remake: Callable[[PageState], "View"] | None = None  # if a switch changes the data too
    reserve: int = 285  # the height that the page needs besides the profiles

    @cached_property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def saved(self) -> Saved:
        return replace(self.made_by, settings=self.settings)

    @cached_property
    def sample(self) -> Sample:
        return work.sample_for(self.data, self.settings, private=self.file is not None)

    @cached_property
    def fits(self) -> dict[str, Fit]:
        return self.fits_at(self.settings)

    def imagine(self, values: Mapping[str, Any]) -> "View":
        state = self.state.imagine(values)
        return self.remake(state) if self.remake else replace(self, state=state)

    def fits_at(self, settings: Settings) -> dict[str, Fit]:
        return {name: self.sample.fit(e) for name, e in settings.estimators().items()}

    @property
    def has_time_to_spare(self) -> bool:
        return work.is_quick(self.data) and not native.is_compiling()

    def key(self, *more: Hashable) -> Hashable:
        """Names a result for these data and settings."""
        return (self.data.fingerprint, self.settings, *more)

    def profile_figure(self, ghosts: list[Floats] | None = None) -> Figure:
        scales = self.sample.scales
        figure = profiles.profile_figure(
            self.data, profiles.panels(self.fits, scales), scales, ghosts, reserve=self.reserve
        )
        alt = "Step profiles of the four estimators' coefficients, with their segments shaded."
        return captioned(figure, "profiles", alt, self.data)

    def recommended(self, progress: Progress = silent) -> Fit:
        tau = self.settings.tau
        return self.sample.memory.recall(
            ("detect", tau), lambda: detect(self.sample, "quantile", tau, progress)
        )

    @property
    def has_recommended(self) -> bool:
        """It is there, or a moment's work."""
        return ("detect", self.settings.tau) in self.sample.memory or work.is_quick(self.data)

    def fits_and_recommended(self) -> dict[str, Fit]:
        return self.fits | ({"detect": self.recommended()} if self.has_recommended else {})

    def summary(self) -> str:
        return findings.summary(self.data, self.fits, self._headline_check())

    def _headline_check(self) -> Validation | None:
        if (
            not work.is_quick(self.data)
            or self.data.n < 10
            or self.data.y.min() == self.data.y.max()
        ):
            return None
        return self.sample.memory.recall(
            ("headline", self.settings),
            lambda: validate(self.sample, self.settings, [findings.HEADLINE]),
        )
