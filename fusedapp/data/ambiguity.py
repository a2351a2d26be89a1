"""Input that has two readings, which only its owner can choose between."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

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


class Advice(str):
    """A warning that a setting cures."""

    answers: Mapping[str, Mapping[str, Any]]  # in words, and the fields that each sets

    @classmethod
    def of(cls, words: str, answers: Mapping[str, Mapping[str, Any]]) -> Self:
        advice = cls(words)
        advice.answers = answers
        return advice


class Question(Advice):
    """A warning that one of two readings was taken. A page asks it, and takes neither."""


def questions_in(warnings: Iterable[str]) -> list[Question]:
    return [words for words in warnings if isinstance(words, Question)]
