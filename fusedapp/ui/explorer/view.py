"""What the explorer is looking at."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from fusedapp.analysis import workload
from fusedapp.analysis.answer import Answer, answer
from fusedapp.analysis.doubts.doubt import Doubt
from fusedapp.analysis.doubts.gathering import all_doubts
from fusedapp.analysis.doubts.trying import trials
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.arrays import Floats, Ints
from fusedapp.data.dataset import Dataset
from fusedapp.export.saved import Saved
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots.evidence import overview
from fusedapp.plots.style import Figure
from fusedapp.progress import Progress
from fusedapp.ui.jobs import background, work
from fusedapp.ui.jobs.background import Job
from fusedapp.ui.state import PageState
from fusedapp.words.doubts import with_doubts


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
    def doubts(self) -> list[Doubt]:
        return all_doubts(self.data, self.sample, self.settings, self.fits, self.answer)

    @cached_property
    def answering(self) -> Job[Answer]:
        """Filed under all that the answer depends on, so it is never another's."""
        sample, tau = self.sample, self.settings.tau
        lane = background.SMALL_HEADLINES if self.is_quick else background.LARGE_HEADLINES
        return work.jobs(self.data, private=self.file is not None).recall(
            (self.data.fingerprint, self.settings.intercept, tau),
            lambda: Job(partial(answer, sample, tau, 0), lane),
        )

    def _doubting(self, result: Answer) -> Job[Answer]:
        """The answer with its doubts."""
        data, settings = self.data, self.settings

        def compute(progress: Progress) -> Answer:
            tried = trials(
                data, result, tau=settings.tau, intercept=settings.intercept, progress=progress
            )
            return with_doubts(data, result, tried)

        key = (data.fingerprint, settings.intercept, settings.tau, data.variables, self.made_by)
        memory = work.jobs(data, private=self.file is not None)
        lane = background.SMALL_DOUBTS if self.is_quick else background.LARGE_DOUBTS
        return memory.recall(key, lambda: Job(compute, lane))

    @cached_property
    def _progress(self) -> tuple[Job[Answer] | None, Answer | None, str | None]:
        """As it was when first asked, so that all the parts of a page agree."""
        if not self.answering.is_done:
            return self.answering, None, None
        result = self.answering.result
        if result is None or self.made_by.recipe is None:  # a simulation follows its model
            return None, result, self.answering.failure
        doubting = self._doubting(result)
        if not doubting.is_done:
            return doubting, result, None
        return None, doubting.result or result, doubting.failure

    @property
    def awaited(self) -> Job[Answer] | None:
        return self._progress[0]

    @property
    def answer(self) -> Answer | None:
        return self._progress[1]

    @property
    def failure(self) -> str | None:
        return self._progress[2]

    def imagine(self, values: Mapping[str, Any]) -> "View":
        state = self.state.imagine(values)
        return self.remake(state) if self.remake else replace(self, state=state)

    @property
    def is_quick(self) -> bool:
        return workload.is_quick(self.data)

    def key(self, *more: Hashable) -> Hashable:
        """Names a result for these data and settings."""
        return (self.data.fingerprint, self.settings, *more)

    def profile_figure(self, result: Answer | None, ghosts: list[Floats] | None = None) -> Figure:
        scales, shared_axis = self.sample.scales, self.state["shared_axis"]
        return overview(
            self.data, self.fits, scales, result, ghosts=ghosts, shared_axis=shared_axis
        )
