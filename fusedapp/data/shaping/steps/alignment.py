"""Put two files on one clock, and settle what the stamps of each mean beside the other's."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fusedapp import names
from fusedapp.data.ambiguity import Question
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times import zones
from fusedapp.data.times.cycles import DAY, WEEKDAYS, weekday
from fusedapp.data.times.interval_ends import named_end
from fusedapp.data.times.meaning import Spans, is_series, names_months, spans_of, usual_length
from fusedapp.data.times.spacing import MONTH, step_name
from fusedapp.data.times.times import Times
from fusedapp.data.times.wording import spoken

_WEEK = 7 * DAY
_FLAGS = {"hour_ending": "hour-ending", "response_ending": "response-ending"}


class Alignment(NamedTuple):
    ours: Spans
    theirs: Spans
    written: Times  # the other file's stamps, on its own clock
    in_utc: bool
    endings: tuple[bool, bool]  # which of the two date an interval by its last day
    warnings: list[str]


class _File(NamedTuple):
    name: str
    times: Times
    length: int
    option: str  # the Recipe field that says which end its stamps name
    endings: tuple[bool, ...]  # the readings that are still open

    def spans(self, ending: bool) -> Spans:
        return spans_of(self.times, self.length, ending)


def align(
    table: Table, other: Table, recipe: Recipe, own_time: tuple[str, ...], is_response: bool
) -> Alignment:
    ours, written = timeline(table, recipe), their_timeline(other, recipe, own_time)
    warnings = _about_zones((table.name, other.name), (ours, written), recipe)
    ours, theirs = _on_one_clock(ours, written)

    length = usual_length(ours)
    told = recipe.hour_ending if DAY < length < MONTH else None
    first = _File(table.name, ours, length, "hour_ending", _endings(ours, told, recipe.time))
    told = recipe.response_ending
    if not is_response and named_end(own_time) is not None:
        told = None  # the flag is the response's, and this file speaks for itself
    length = _response_length(theirs, recipe) if is_response else usual_length(theirs)
    second = _File(other.name, theirs, length, "response_ending", _endings(theirs, told, own_time))

    endings, asked = _settle(first, second, recipe, is_response)
    spans = first.spans(endings[0]), second.spans(endings[1])
    in_utc = ours.is_zoned and theirs.is_zoned and max(first.length, second.length) < DAY
    if in_utc:
        spans = spans[0].in_utc(), spans[1].in_utc()
    warnings += asked or _about_a_step_between(first, second, spans, recipe)
    return Alignment(*spans, written, in_utc, endings, warnings)


def their_timeline(other: Table, recipe: Recipe, own_time: tuple[str, ...]) -> Times:
    """Hour-ending stamps are taken to be the habit of both files, unless the second's are told."""
    ending = (
        recipe.hour_ending or None if recipe.response_ending is None else recipe.response_ending
    )
    site = names.match(recipe.site, other.columns) or ""
    own = replace(recipe, time=own_time, site=site, hour_ending=ending)
    return timeline(other, own, "--response-ending")


def _response_length(times: Times, recipe: Recipe) -> int:
    """A response of 19 May is of that day, though the next comes a month or a year later."""
    length = usual_length(times)
    by_months = recipe.shape == "long" and not recipe.lags and recipe.cycle == "months"
    is_dated = length >= MONTH and not names_months(times) and not recipe.response_ending
    return DAY if is_dated and not by_months else length


def _is_zoned(times: Times) -> bool:
    return times.is_zoned and times.has_clock


def _on_one_clock(ours: Times, theirs: Times) -> tuple[Times, Times]:
    """Hours and days start by the local clock, but a first file of hours keeps its own days."""
    if not (_is_zoned(ours) and _is_zoned(theirs)):
        return ours, theirs
    if not ours.offsets.any() and (ours.step[0] >= DAY or theirs.step[0] < DAY):
        return zones.moved(ours, zones.offsets_at(theirs, ours.instants, in_utc=True)), theirs
    return ours, zones.moved(theirs, zones.offsets_at(ours, theirs.instants, in_utc=True))


def _about_zones(called: tuple[str, str], files: tuple[Times, Times], recipe: Recipe) -> list[str]:
    if recipe.zone:
        return []
    for k, (stated, other) in enumerate((files, files[::-1])):
        if not _is_zoned(stated) or not (cause := _doubt(stated, other, called[1 - k])):
            continue
        answers = {"Take the times as they are written": {"zone": zones.SAME}}
        cure = "Name the local zone (--zone Europe/Berlin)"
        if stated.offsets.any():
            answers[f"{called[1 - k]} is in UTC"] = {"zone": "UTC"}
            cure = "Name its zone (--zone UTC)"
        words = (
            f"{called[k]} is in {zones.offset_name(stated.offsets[0])}, {cause}, so rows may be "
            f"paired hours or a day apart. {cure}, or confirm the times as they are written "
            f"(--zone {zones.SAME})."
        )
        return [Question.of(words, answers)]
    return []


def _doubt(stated: Times, other: Times, name: str) -> str:
    """Why a file that states its zone may not meet the other; nothing, if it will."""
    if not other.is_zoned and other.has_clock and other.step[0] < DAY:
        return f"but {name} states no time zone"
    if stated.offsets.any() or (_is_zoned(other) and other.offsets.any()):
        return ""  # dates beside local stamps are local too
    step = stated.step[0]
    # Local days and hours need not start when those of UTC do.
    is_off_the_grid = (stated.seconds % min(step, DAY)).any() and is_series(stated)
    if is_off_the_grid and step >= 3600 and (other.step[0] < step or not _is_zoned(other)):
        return f"and its {step_name(step)}s may start by a local clock"
    if _is_zoned(other) or other.written > DAY or names_months(other):
        return ""
    return f"but the dates of {name} may be local"


def _usual_weekday(times: Times) -> int | None:
    days = np.unique(weekday(times.seconds // DAY))
    return int(days[0]) if len(days) == 1 and usual_length(times) == _WEEK else None


def _endings(times: Times, told: bool | None, columns: tuple[str, ...]) -> tuple[bool, ...]:
    """A Monday opens its week. Any other day may open or close it."""
    if told is not None:
        return (told,)
    if not DAY < usual_length(times) < MONTH or times.written > DAY:
        return (False,)
    if (named := named_end(columns)) is not None:
        return (named,)
    return (False, True) if _usual_weekday(times) else (False,)


def _settle(
    first: _File, second: _File, recipe: Recipe, is_response: bool
) -> tuple[tuple[bool, bool], list[str]]:
    """The likeliest readings, and a question if others would pair other rows."""
    plain = first.endings[0], second.endings[0]
    if len(first.endings) == len(second.endings) == 1:
        return plain, []
    if first.length == second.length:
        pairs = list(product(first.endings, second.endings))
        best = max(pairs, key=lambda ends: _overlap(first.spans(ends[0]), second.spans(ends[1])))
        if _usual_weekday(first.times) == _usual_weekday(second.times):
            return best, []
        k = int(len(second.endings) > 1)
        return best, [_about_a_week((first, second)[k], best[k])]
    if len(first.endings) > 1 and second.length < _WEEK:
        closes = _covers_exactly(first.spans(ending=True), second.spans(ending=False))
        return (closes, plain[1]), [_about_a_week(first, closes)]
    by_weeks = recipe.shape == "long" and not recipe.lags and recipe.cycle == "days"
    if len(second.endings) > 1 and first.length < _WEEK and (by_weeks or not is_response):
        # Late in the week a date more often closes it, unless the files' own ends say otherwise.
        closes = (_usual_weekday(second.times) or 0) >= 4
        closes ^= _covers_exactly(second.spans(not closes), first.spans(ending=False))
        return (plain[0], closes), [_about_a_week(second, closes)]
    return plain, []


def _overlap(one: Spans, other: Spans) -> int:
    shift = int(other.starts[0] - one.starts[0]) % _WEEK
    return max(shift, _WEEK - shift)


def _covers_exactly(one: Spans, other: Spans) -> bool:
    return bool(one.starts.min() == other.starts.min() and one.ends.max() == other.ends.max())


def _about_a_week(file: _File, closes: bool) -> Question:
    day, flag = WEEKDAYS[_usual_weekday(file.times) or 0], _FLAGS[file.option]

    def week(ending: bool) -> str:
        spans = file.spans(ending)
        return " to ".join(
            spoken(t, DAY, with_year=False) for t in (spans.starts[0], spans.ends[0] - 1)
        )

    other_way = f"--no-{flag}" if closes else f"--{flag}"
    verbs = {True: "closes", False: "opens"}
    words = (
        f"{file.name} dates each week by a {day}, which may open or close it. The likelier reading "
        f"is that it {verbs[closes]} the week, {week(closes)}. If it {verbs[not closes]} the week, "
        f"{week(not closes)}, the rows are paired a week off: say so ({other_way})."
    )
    answers = {
        f"It {verbs[ending]} the week: {week(ending)}": {file.option: ending}
        for ending in (closes, not closes)
    }
    return Question.of(words, answers)


def _about_a_step_between(
    first: _File, second: _File, spans: tuple[Spans, Spans], recipe: Recipe
) -> list[str]:
    """A file that covers the other's time, but one step late, probably names ends."""
    for file, own, other in ((first, *spans), (second, *spans[::-1])):
        late = own._replace(starts=own.starts - file.length, ends=own.ends - file.length)
        is_open = getattr(recipe, file.option) is None and not file.times.moved_back
        if file.length < DAY and is_open and _covers_exactly(late, other):
            answers = {
                "Each names an end": {"response_ending": False, file.option: True},
                "Each names a start": {file.option: False},
            }
            flags = "--hour-ending --no-response-ending" if file is first else "--response-ending"
            words = (
                f"{file.name} starts and ends one {step_name(file.length)} after the other file, "
                "so its stamps may name the ends of their intervals. If they do, the rows are "
                f"paired a step off: say so ({flags})."
            )
            return [Question.of(words, answers)]
    return []
