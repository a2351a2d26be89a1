"""How long work reports its progress."""

from collections.abc import Callable

from fusedapp.stopping import give_way

# Called with the share done, from 0 to 1. An exception that it raises abandons the work.
Progress = Callable[[float], object]


def silent(_share: float) -> None:
    give_way()


def between(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)


def part(progress: Progress, index: int, parts: int) -> Progress:
    """The progress of one of several equal parts."""
    return between(progress, index / parts, (index + 1) / parts)
