"""Stamps that name the end of their interval, with midnight as 00:00 of the next day."""

import re
from dataclasses import replace

import numpy as np

from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.times import Times
from fusedapp.names import bare

_SAYS_SO = re.compile(r"ending|^he$|^end(?:time|date|$)|(?:interval|period|time|stamp|hour)_?end")

_SAYS_END = re.compile(r"(?:week|wk|month|date)end|endof|^we$|^wedate|closing|lastday")
_SAYS_START = re.compile(r"start|begin|commenc|opening|firstday|weekof$|^wc$|^wcdate")


def named_end(columns: tuple[str, ...]) -> bool | None:
    """Whether the time columns' names speak of an end or of a start; None if of neither."""
    words = [bare(name) for name in columns]
    if any(_SAYS_SO.search(word) or _SAYS_END.search(word) for word in words):
        return True
    return False if any(_SAYS_START.search(word) for word in words) else None


def moved_to_starts(times: Times) -> Times:
    """Dates without a time of day stay, as do times that ran up to 24:00 and have moved."""
    step, is_regular = times.step
    if times.moved_back or step >= DAY:
        return times
    length = step if is_regular else 1
    instants = times.instants
    # Across a change of the clocks, an interval starts on the clock of the stamp before.
    known, first = np.unique(instants, return_index=True)
    before = np.searchsorted(known, instants - length).clip(max=len(known) - 1)
    offsets = np.where(
        known[before] == instants - length, times.offsets[first[before]], times.offsets
    )
    seconds = instants - length + offsets
    moved = f", and moved back {length / 60:g} minutes to its start" if is_regular else ""
    return times.taking(
        np.lexsort((-offsets, seconds, times.sites)),
        seconds=seconds,
        offsets=offsets,
        moved_back=length,
        notes=(*times.notes, f"Each stamp was taken as the end of its interval{moved}."),
    )


def with_doubt(times: Times, columns: tuple[str, ...], flag: str) -> Times:
    """Whole days of such stamps start one step after midnight, and end on it."""
    step, is_regular = times.step
    if times.moved_back or step >= DAY or not is_regular:
        return times
    if times.seconds.min() % DAY == step and times.seconds.max() % DAY == 0:
        sign = "The stamps start just after midnight and end at midnight"
    elif any(_SAYS_SO.search(bare(name)) for name in columns):
        sign = "The name of the time column speaks of an end"
    else:
        return times
    doubt = (
        f"{sign}, so each may name the end of its interval. They were taken as starts. If they "
        f"are ends, every group is {step / 60:g} minutes late: choose hour-ending stamps "
        f"({flag})."
    )
    return replace(times, warnings=(*times.warnings, doubt))
