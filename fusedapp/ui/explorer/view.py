"""What the explorer is looking at."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from fusedapp.analysis.answer import Answer, answer
from fusedapp.analysis.doubts.of_fits import cautions
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.arrays import Floats, Ints
from fusedapp.data.dataset import Dataset
from fusedapp.export.saved import Saved
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots.evidence import overview
from fusedapp.plots.style import Figure
from fusedapp.solvers import native
from fusedapp.ui.jobs import work
from fusedapp.ui.jobs.background import Job
from fusedapp.ui.state import PageState


@dataclass(frozen=True, kw_only=True)
class View:
    data: Dataset
    state: PageState
    made_by: Saved  # how the data were made; `saved` adds the model's settings
    values_of: Callable[[Saved], Mapping[str, Any]]  # the page's values for a loaded file
    file: str | None = None  # the name of the user's upload, which no other session may share
    peak_hours: Callable[[], Ints] | None = None
    # The page's own switches: what one click of each sets, and the view that follows.
    switches: Mapping[str, Mapping[str, Any]] | None = None
    remake: Callable[[PageState], "View"] | None = None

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
        return four_fits(self.sample, self.settings)

    @cached_property
    def cautions(self) -> list[str]:
        said = cautions(self.data, self.sample, self.settings, self.fits)
        return list(dict.fromkeys([*said, *(self.answer.evidence.warnings if self.answer else ())]))

    @cached_property
    def answering(self) -> Job[Answer]:
        """Filed under all that the answer depends on, so it is never another's."""
        sample, tau = self.sample, self.settings.tau
        return work.jobs(self.data, private=self.file is not None).recall(
            (self.data.fingerprint, self.settings.intercept, tau),
            lambda: Job(partial(answer, sample, tau, 0), work.is_quick(self.data)),
        )

    @cached_property
    def is_answered(self) -> bool:
        """As it was when first asked, so that all the parts of a page agree."""
        return self.answering.is_done

    @property
    def answer(self) -> Answer | None:
        return self.answering.result if self.is_answered else None

    def imagine(self, values: Mapping[str, Any]) -> "View":
        state = self.state.imagine(values)
        return self.remake(state) if self.remake else replace(self, state=state)

    @property
    def has_time_to_spare(self) -> bool:
        return work.is_quick(self.data) and not native.is_compiling()

    def key(self, *more: Hashable) -> Hashable:
        """Names a result for these data and settings."""
        return (self.data.fingerprint, self.settings, *more)

    def profile_figure(self, result: Answer | None, ghosts: list[Floats] | None = None) -> Figure:
        scales, shared_axis = self.sample.scales, self.state["shared_axis"]
        return overview(self.data, self.fits, scales, result, ghosts, shared_axis)
