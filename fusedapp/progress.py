"""How long work reports its progress."""

from collections.abc import Callable

# Called with the share done, from 0 to 1. An exception that it raises abandons the work.
Progress = Callable[[float], object]


def silent(_share: float) -> None:
    pass


def part(progress: Progress, index: int, parts: int) -> Progress:
    """The progress of one of several equal parts."""
    return lambda share: progress((index + share) / parts)
