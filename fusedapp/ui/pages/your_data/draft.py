"""The question as it stands: the user's choices, with a proposal for the rest."""

from dataclasses import dataclass, replace
from functools import cached_property

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping import guessing
from fusedapp.data.shaping.proposing import plain_guess, propose
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.ui.pages.your_data.opening import RECIPE
from fusedapp.ui.state import PageState


@dataclass(kw_only=True)
class Draft:
    state: PageState
    table: Table  # with the other files
    recipe: Recipe  # less the dates, which may be in the wrong order
    data: Dataset | None = None  # with no bends yet; None if they were refused

    @classmethod
    def of(cls, state: PageState, table: Table) -> "Draft":
        chosen = {name: state[name] for name in RECIPE if name not in ("start", "end")}
        guess = plain_guess if state["unasked"] == "link" else propose
        recipe = table.memory.recall((guess, *chosen.items()), lambda: guess(table, chosen))
        return cls(state=state, table=table, recipe=recipe)

    @property
    def is_settled(self) -> bool:
        """The question was accepted, or needed no asking."""
        return any(self.state[name] for name in ("accepted", "unasked", "example"))

    @property
    def dated(self) -> Recipe:
        return replace(self.recipe, start=self.state["start"], end=self.state["end"])

    @cached_property
    def arranged(self) -> Table:
        """The table whose columns the recipe names."""
        return guessing.with_variables(self.table, replace(self.recipe, predictors=()))

    @cached_property
    def step(self) -> int | None:
        return guessing.time_step(self.table, self.recipe)

    @property
    def has_an_order(self) -> bool:
        """The table has times that can be read, or ordered columns."""
        return self.recipe.shape == "wide" or self.step is not None

    @cached_property
    def site_column(self) -> str:
        """That which tells apart the rows of one time, however they are treated."""
        if self.recipe.site:
            return self.recipe.site
        whole = replace(self.recipe, where=())
        table = guessing.with_variables(self.table, replace(whole, predictors=()))
        return next(iter(guessing.repeated_by(table, whole)), "")
