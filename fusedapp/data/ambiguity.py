"""The error for input that has two readings, which only its owner can choose between."""

from collections.abc import Mapping
from typing import Any

from fusedapp.errors import InputError


class AmbiguousInputError(InputError):
    """`option` names the Recipe or ReadOptions field that settles the question.

    `choices` maps a description of each reading to the value that selects it.
    """

    def __init__(self, message: str, option: str, choices: Mapping[str, Any]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)
